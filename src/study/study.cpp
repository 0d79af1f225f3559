#include "study/study.hpp"

#include "core/limits.hpp"
#include "study/study_yaml.hpp"

namespace cyclothem {
namespace {

Entry with_overrides(Entry root, const std::vector<Override>& overrides) {
  for (const auto& [assignment, flag] : overrides) root.set(assignment, flag);
  return root;
}

Study read_root(const Entry& root, const std::filesystem::path& path) {
  Study study{.file = path, .output = path.parent_path() / "runs" / path.stem()};
  study_keys(study).read(root);
  return study;
}

}  // namespace

std::vector<std::filesystem::path*> Study::input_files() { return study_keys(*this).write().files(); }

Study parse_study(const TextFile& file, const std::filesystem::path& path, const std::vector<Override>& overrides) {
  return read_root(with_overrides(Entry::parse(file, path.parent_path()), overrides), path);
}

WellsSpec wells_from_overrides(const std::vector<Override>& overrides) {
  const Entry root = with_overrides(Entry::parse({"--set", "wells: {file: none}"}, {}), overrides);
  root.allow_keys({"wells"});
  if (const Entry& file = root.at("wells").at("file"); !file.is("none")) file.fail("give the files as arguments");
  WellsSpec spec;
  wells_keys(spec, {}).read(root.at("wells"));
  return spec;
}

Study read_study(const std::filesystem::path& path, const std::vector<Override>& overrides) {
  const Entry root =
      with_overrides(Entry::parse(read_text_file(path, limits::study_bytes), path.parent_path()), overrides);
  Study study = read_root(root, path);
  for (const std::filesystem::path* file : study.input_files()) {
    std::error_code error;
    const Entry* entry = std::filesystem::exists(*file, error) || error ? nullptr : root.naming(*file);
    if (entry != nullptr) entry->fail("there is no file " + file->string());
  }
  return study;
}

}  // namespace cyclothem
