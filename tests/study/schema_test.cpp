// config/study.schema.json against the keys that the program takes.

#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>
#include <string>

#include "study/study_yaml.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

using KeySets = std::set<std::set<std::string>>;

/// Of each map in the schema that allows only the keys that it lists.
void gather_schema_keys(const nlohmann::json& node, KeySets& sets) {
  if (!node.is_structured()) return;
  if (node.contains("propertyNames")) sets.insert(node["propertyNames"]["enum"].get<std::set<std::string>>());
  if (node.contains("properties") && node.value("additionalProperties", nlohmann::json()) == false) {
    std::set<std::string> keys;
    for (const auto& item : node["properties"].items()) keys.insert(item.key());
    sets.insert(keys);
  }
  for (const nlohmann::json& child : node) gather_schema_keys(child, sets);
}

/// Puts a key that nobody takes into each map of a study, and notes what the refusal says would be right.
void gather_program_keys(const Entry& root, const Entry& entry, const std::string& path, KeySets& sets) {
  if (entry.kind() == Entry::Kind::list) {
    for (std::size_t n = 0; n < entry.items().size(); ++n)
      gather_program_keys(root, entry.items()[n], path + std::to_string(n + 1) + ".", sets);
  }
  if (entry.kind() != Entry::Kind::map) return;
  for (const Entry& member : entry.members()) gather_program_keys(root, member, path + member.key() + ".", sets);
  Entry changed = root;
  changed.set(path + "no_such_key=1", "--set");
  try {
    Study study;
    study_keys(study).read(changed);
  } catch (const UnknownKey& error) {
    sets.emplace(error.known.begin(), error.known.end());
  } catch (const InputError&) {
    // The keys of this map are the user's own names.
  }
}

// A new map of keys needs a study here that has it: an example, or a seed of the fuzzer.
TEST(Schema, HasTheKeysThatTheProgramTakesAndNoOthers) {
  const std::filesystem::path source = CYCLOTHEM_SOURCE_DIR;
  KeySets in_schema;
  gather_schema_keys(nlohmann::json::parse(read_file(source / "config/study.schema.json")), in_schema);
  KeySets in_program;
  for (const char* folder : {"config", "tests/fuzz/seeds"}) {
    for (const auto& file : std::filesystem::directory_iterator(source / folder)) {
      if (file.path().extension() != ".yaml") continue;
      const Entry root = Entry::parse(read_text_file(file), {});
      gather_program_keys(root, root, "", in_program);
    }
  }
  for (const auto& keys : in_program)
    EXPECT_TRUE(in_schema.contains(keys)) << "the schema lacks " << testing::PrintToString(keys);
  for (const auto& keys : in_schema)
    EXPECT_TRUE(in_program.contains(keys)) << "no study has " << testing::PrintToString(keys);
}

}  // namespace
}  // namespace cyclothem
