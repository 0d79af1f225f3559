#include "commands/run/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "commands/project/resources.hpp"
#include "commands/version.hpp"
#include "core/text.hpp"
#include "geo/sidecars.hpp"
#include "parallel/machine.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

/// The copy of the study in inputs/ refers to the other copies, and to the folder above as its output.
FolderContents describe_contents(const Project& project) {
  FolderContents contents;
  Manifest& manifest = contents.manifest;
  manifest.requested = project.study.realizations;
  manifest.definition = project.definition();
  manifest.fit_fingerprint = project.fit.fingerprint;

  manifest.builds = {build_description()};
  manifest.inputs = {FolderPaths::study_name};
  for (const Variable& variable : project.model->variables()) manifest.variables.push_back(variable.name);

  Study copy = project.study;
  copy.output = "..";
  std::map<std::filesystem::path, bool> stems;  // Whether a sidecar has it, which would pass for another file's.
  for (std::filesystem::path* file : copy.input_files()) {
    std::vector<std::filesystem::path> sidecars = sidecars_of(*file);
    if (copy.crs.empty()) std::erase(sidecars, find_sidecar(*file, ".prj"));
    std::string name = file->filename().string();
    const auto shares_sidecars = [&] {
      const auto other = stems.find(std::filesystem::path(name).stem());
      return other != stems.end() && (other->second || !sidecars.empty());
    };
    // A name that YAML would read as a number or as `wells` gets a prefix too.
    const auto unusable = [&] {
      return manifest.inputs.contains(name) || name == "wells" || parse_number(name) || shares_sidecars();
    };
    for (int twin = 2; unusable(); ++twin) name = fmt::format("{}_{}", twin, file->filename().string());
    manifest.inputs.insert(name);
    stems[std::filesystem::path(name).stem()] = !sidecars.empty();
    for (const std::filesystem::path& sidecar : sidecars) {
      const std::string beside = std::filesystem::path(name).replace_extension(sidecar.extension()).string();
      manifest.inputs.insert(beside);
      contents.copies[beside] = sidecar;
    }
    contents.copies[name] = std::exchange(*file, name);
  }
  contents.study = study_to_yaml(copy);
  return contents;
}

/// Fingerprints of computed values could differ between two kinds of node.
void adopt_root_definition(Manifest& manifest, const Communicator& ranks) {
  for (auto& entry : manifest.definition) ranks.broadcast(entry.second);
}

/// Whether the folder has work of this study to go on from.
bool resumes(const FolderPaths& paths, const FolderContents& contents, bool overwrite, Log& log) {
  const std::optional<Manifest> before = inspect_folder(paths, contents, overwrite);
  if (before && std::ranges::count(before->builds, contents.manifest.builds.front()) == 0 && !before->builds.empty()) {
    log.warn(
        fmt::format("the folder was begun by {}, and this is {}. New realizations are as valid, but not those that "
                    "the other would have made",
                    before->builds.front(), contents.manifest.builds.front()));
  }
  return before.has_value();
}

/// Empty if the run starts afresh.
Inventory stored_realizations(const FolderPaths& paths, const FolderContents& contents, bool overwrite,
                              const Communicator& ranks, Log& log) {
  bool begun = false;
  ranks.on_root([&] { begun = resumes(paths, contents, overwrite, log); });
  if (!ranks.any(begun)) return {};
  Inventory inventory = take_inventory(paths, contents.manifest, true, ranks);
  for (const std::string& damage : inventory.damage()) log.warn(damage + "; what it lost will be made again");
  return inventory;
}

/// The ranks that share each realization. Throws an InputError if their memory cannot hold one.
int group_size(const Project& project, std::int64_t missing, int asked, const Communicator& ranks, Log& log) {
  const double memory = memory_for_each_rank(ranks);
  if (asked > ranks.size()) {
    log.warn(
        fmt::format("--ranks-per-realization is {}, but the run has only {}", asked, counted(ranks.size(), "rank")));
  }
  const int each =
      asked > 0 ? std::min(asked, ranks.size()) : choose_ranks_per_realization(project, missing, ranks.size(), memory);
  if (const auto shortage = memory_shortage(project, each, memory); shortage && missing > 0) {
    throw InputError({project.study.file.string()}, *shortage);
  }
  return each;
}

}  // namespace

std::vector<std::int64_t> missing_realizations(const std::vector<std::int64_t>& stored, std::int64_t requested,
                                               const RunOptions& options) {
  std::vector<std::int64_t> missing;
  auto next = stored.begin();
  for (std::int64_t number = options.shard; number < requested; number += options.shards) {
    while (next != stored.end() && *next < number) ++next;
    if (next == stored.end() || *next != number) missing.push_back(number);
  }
  return missing;
}

RunPlan plan_run(const Project& project, const RunOptions& options, const Communicator& ranks, Log& log) {
  RunPlan plan;
  ranks.together([&] { plan.contents = describe_contents(project); });
  adopt_root_definition(plan.contents.manifest, ranks);
  const Inventory inventory = stored_realizations({project.study.output}, plan.contents, options.overwrite, ranks, log);
  for (const Inventory::File& file : inventory.files) {
    if (!file.damage.empty()) plan.damaged.push_back(file.path);
  }
  std::vector<std::int64_t> stored = inventory.numbers();
  ranks.broadcast(stored);
  plan.stored = std::ssize(stored);
  plan.missing = missing_realizations(stored, project.study.realizations, options);
  plan.ranks_per_realization = group_size(project, std::ssize(plan.missing), options.ranks_per_realization, ranks, log);
  ranks.on_root([&] { warn_of_disk(project, std::ssize(plan.missing), plan.stored, log); });
  return plan;
}

}  // namespace cyclothem
