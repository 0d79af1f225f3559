#include "commands/run/run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "commands/flow/flow_needs.hpp"
#include "commands/hooks.hpp"
#include "commands/project/resources.hpp"
#include "commands/run/production.hpp"
#include "commands/version.hpp"
#include "core/text.hpp"
#include "parallel/machine.hpp"
#include "store/output_folder.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

/// The copy of the study in inputs/ refers to the other copies, and to the folder above as its output.
FolderContents describe_contents(const Project& project) {
  FolderContents contents;
  Manifest& manifest = contents.manifest;
  manifest.requested = project.study.realizations;
  manifest.definition = project.definition();
  manifest.question = project.fit.question;

  manifest.builds = {build_description()};
  manifest.inputs = {FolderPaths::study_name};
  for (const Variable& variable : project.model->variables()) manifest.variables.push_back(variable.name);

  Study copy = project.study;
  copy.output = "..";
  for (std::filesystem::path* file : copy.input_files()) {
    std::string name = file->filename().string();
    // A name that YAML would read as a number or as `wells` gets a prefix too.
    const auto unusable = [&] { return manifest.inputs.contains(name) || name == "wells" || parse_number(name); };
    for (int twin = 2; unusable(); ++twin) name = fmt::format("{}_{}", twin, file->filename().string());
    manifest.inputs.insert(name);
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
bool goes_on(const FolderPaths& paths, const FolderContents& contents, bool overwrite, Log& log) {
  const std::optional<Manifest> before = inspect_folder(paths, contents, overwrite);
  if (before && std::ranges::count(before->builds, contents.manifest.builds.front()) == 0 && !before->builds.empty()) {
    log.warn(
        fmt::format("the folder was begun by {}, and this is {}. New realizations are as valid, but not those that "
                    "the other would have made",
                    before->builds.front(), contents.manifest.builds.front()));
  }
  return before.has_value();
}

std::vector<std::int64_t> stored_realizations(const FolderPaths& paths, const FolderContents& contents, bool overwrite,
                                              const Communicator& ranks, Log& log) {
  bool begun = false;
  ranks.on_root([&] { begun = goes_on(paths, contents, overwrite, log); });
  if (!ranks.any(begun)) return {};
  const Inventory inventory = take_inventory(paths, contents.manifest, true, ranks);
  for (const std::string& damage : inventory.damage()) log.warn(damage + "; what it lost will be made again");
  std::vector<std::int64_t> numbers = inventory.numbers();
  ranks.broadcast(numbers);
  return numbers;
}

std::vector<std::int64_t> missing_from(const std::vector<std::int64_t>& stored, std::int64_t requested,
                                       const RunOptions& options) {
  std::vector<std::int64_t> missing;
  for (std::int64_t number = options.shard; number < requested; number += options.shards) {
    if (!std::ranges::binary_search(stored, number)) missing.push_back(number);
  }
  return missing;
}

int settle_layout(const Project& project, std::int64_t missing, int asked, const Communicator& ranks, Log& log) {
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

void run_last_stages(const Project& project, RunOptions options, const Communicator& ranks, Log& log,
                     RunResult& result) {
  const Study& study = project.study;
  const bool flows = study.flow && (study.flow->upscale || study.flow->transport);
  if (!flows && study.hooks.empty()) return;
  StoredEnsemble ensemble(project, {study.output}, ranks, log);
  options.pace.has_advanced = result.made > 0;
  const auto note = [&](const StageResult& stage) {
    result.stopped = stage.stopped;
    options.pace.has_advanced |= stage.made > 0;
  };
  if (flows) note(result.flow.emplace(run_flow(ensemble, *study.flow, options, ranks, log)).stage);
  for (const HookSpec& hook : study.hooks) {
    if (!result.stopped) note(result.hooks.emplace_back(run_hook(ensemble, hook, options, ranks, log)));
  }
}

/// Adds to a failure what it means for the work done so far.
template <class Work>
void keeping_parts(const FolderPaths& paths, Work work) {
  try {
    work();
  } catch (const std::exception& error) {
    throw std::runtime_error(
        fmt::format("{}. The finished realizations are safe in {}; the same command goes on from them", error.what(),
                    paths.root.string()));
  }
}

}  // namespace

RunResult run_study(Project& project, const RunOptions& options, const Communicator& ranks, Log& log) {
  const FolderPaths paths{project.study.output};
  const std::int64_t requested = project.study.realizations;
  if (project.study.flow) review_flow(*project.study.flow, project.setting.frame, ranks, log);
  FolderContents contents;
  ranks.together([&] { contents = describe_contents(project); });
  adopt_root_definition(contents.manifest, ranks);
  std::vector<std::int64_t> stored = stored_realizations(paths, contents, options.overwrite, ranks, log);
  const Layout layout{project.setting.frame, project.model->variables(), contents.manifest.identity()};
  const std::vector<std::int64_t> missing = missing_from(stored, requested, options);

  RunResult result{paths.ensemble(), 0, 0, requested};
  result.ranks_per_realization = settle_layout(project, std::ssize(missing), options.ranks_per_realization, ranks, log);
  ranks.on_root([&] { warn_of_disk(project, std::ssize(missing), std::ssize(stored), log); });
  const Groups groups(ranks, result.ranks_per_realization);
  std::optional<Realizer> realizer;
  std::optional<Posteriors> posteriors;
  if (!missing.empty()) {
    posteriors = sample_posteriors(project, {{}, paths.checkpoints(), options.pace}, false, ranks, log);
    log.note(fmt::format("making {} of {} x {} x {} cells on {}",
                         counted(std::ssize(missing), stored.empty() ? "realization" : "more realization"),
                         project.study.grid.nx(), project.study.grid.ny(), project.study.grid.nz(),
                         counted(ranks.size(), "rank")));
    ranks.together([&] { realizer.emplace(project, groups.members, log); });
  }

  contents.write_extras = [&] {
    if (project.fit.annealing) write_annealing(paths.annealing(), *project.fit.annealing);
    if (posteriors) posteriors->write(paths.posterior());
  };

  // Nothing but the chains' checkpoints is written before this point, so a study that is refused leaves no trace.
  contents.manifest.warnings = log.warnings();
  OutputFolder folder(paths, contents, options.overwrite, ranks, log);
  keeping_parts(paths, [&] {
    if (realizer) result.stopped = produce_parts(missing, *realizer, groups, layout, paths, options.pace, log);
    stored = folder.gather(layout, {{"cyclothem_version", program_version()}, {"study", contents.study}}, log);
    const auto still_missing = std::ssize(missing_from(stored, requested, options));
    result.made = std::ssize(missing) - still_missing;
    result.finished = std::ssize(stored);
    if (still_missing > 0 && !result.stopped)
      throw std::runtime_error(counted(still_missing, "realization") + " did not survive on the disk");
    result.stopped = still_missing > 0;
    realizer.reset();
    if (!result.stopped && result.finished > 0) run_last_stages(project, options, ranks, log, result);
  });
  return result;
}

}  // namespace cyclothem
