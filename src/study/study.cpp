#include "study/study.hpp"

#include <algorithm>
#include <string_view>

#include "core/limits.hpp"
#include "flow/measurements.hpp"
#include "study/study_yaml.hpp"

namespace cyclothem {
namespace {

Entry with_overrides(Entry root, const std::vector<Override>& overrides) {
  for (const auto& [assignment, flag] : overrides) root.set(assignment, flag);
  return root;
}

/// Text from a web page or a word processor has no-break spaces, which YAML takes for letters. Those that indent, and
/// those after YAML's own signs, become spaces. The fences of a Markdown block become empty lines.
TextFile as_typed(const TextFile& file) {
  constexpr std::string_view no_break = "\u00a0";
  TextFile plain{file.name, ""};
  for (std::string_view rest = file.text; !rest.empty();) {
    const char before = plain.text.empty() ? '\n' : plain.text.back();
    if (before == '\n' && rest.starts_with("```")) {
      rest.remove_prefix(std::min(rest.find('\n'), rest.size()));
      continue;
    }
    const bool parts =
        rest.starts_with(no_break) && std::string_view("\n :,-[{").find(before) != std::string_view::npos;
    plain.text += parts ? ' ' : rest.front();
    rest.remove_prefix(parts ? no_break.size() : 1);
  }
  return plain;
}

Study read_root(const Entry& root, const std::filesystem::path& path) {
  Study study{.file = path, .output = path.parent_path() / "runs" / path.stem()};
  study_keys(study).read(root);
  return study;
}

}  // namespace

std::vector<std::filesystem::path*> Study::input_files(std::optional<FileUse> use) {
  return study_keys(*this).write().files(use);
}

Study parse_study(const TextFile& file, const std::filesystem::path& path, const std::vector<Override>& overrides) {
  return read_root(with_overrides(Entry::parse(as_typed(file), path.parent_path()), overrides), path);
}

DraftInputs draft_inputs_from(const std::vector<Override>& overrides) {
  const Entry root = with_overrides(Entry::parse({"--set", "wells: {file: none}"}, {}), overrides);
  root.allow_keys({"wells", "crs", "grid"});
  if (const Entry& file = root.at("wells").at("file"); !file.is("none")) file.fail("give the files as arguments");
  DraftInputs inputs;
  wells_keys(inputs.wells, {}).read(root.at("wells"));
  if (const Entry* crs = root.find("crs")) inputs.wells.grid_crs = crs->text();
  if (const Entry* grid = root.find("grid")) surface_key("top", inputs.top).read(*grid);
  return inputs;
}

Study read_study(const std::filesystem::path& path, const std::vector<Override>& overrides) {
  const Entry root =
      with_overrides(Entry::parse(as_typed(read_text_file(path, limits::study_bytes)), path.parent_path()), overrides);
  Study study = read_root(root, path);
  for (const std::filesystem::path* file : study.input_files()) {
    std::error_code error;
    const Entry* entry = std::filesystem::exists(*file, error) || error ? nullptr : root.naming(*file);
    if (entry != nullptr) entry->fail("there is no file " + file->string());
  }
  if (study.flow && !study.flow->measurements_file.empty())
    study.flow->measurements = parse_measurements(read_text_file(study.flow->measurements_file));
  return study;
}

}  // namespace cyclothem
