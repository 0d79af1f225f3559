#include "commands/run/run.hpp"

#include <fmt/format.h>

#include <optional>
#include <stdexcept>

#include "commands/flow/flow_needs.hpp"
#include "commands/hooks.hpp"
#include "commands/matching/given_fields.hpp"
#include "commands/run/plan.hpp"
#include "commands/run/production.hpp"
#include "commands/run/publication.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

void announce(const RunPlan& plan, const Grid& grid, const Communicator& ranks, Log& log) {
  log.note(fmt::format("making {} of {} x {} x {} cells on {}",
                       counted(std::ssize(plan.missing), plan.stored == 0 ? "realization" : "more realization"),
                       grid.nx(), grid.ny(), grid.nz(), counted(ranks.size(), "rank")));
}

/// Counts what the folder holds after the run, since only what can be read back is made.
void count_stored(const std::vector<std::int64_t>& stored, const RunPlan& plan, const RunOptions& options,
                  RunResult& result) {
  const auto missing = std::ssize(missing_realizations(stored, result.requested, options));
  if (missing > 0 && !result.stopped)
    throw std::runtime_error(counted(missing, "realization") + " did not survive on the disk");
  result.made = std::ssize(plan.missing) - missing;
  if (result.made > 0) options.control.note_progress();
  result.finished = std::ssize(stored);
  result.stopped = missing > 0;
}

/// Does the flow and the hooks that the folder lacks, until one of them is stopped.
void run_stages(const Project& project, const RunOptions& options, const Communicator& ranks, Log& log,
                RunResult& result) {
  const Study& study = project.study;
  const bool flows = study.flow && (study.flow->upscale || study.flow->transport);
  if (!flows && study.hooks.empty() && (!study.flow || study.flow->measurements.empty())) return;
  StoredEnsemble ensemble(project, {study.output}, ranks, log);
  ensemble.review_measurements(ensemble.numbers(), ranks, log);
  const auto note = [&](const StageResult& stage) { result.stopped = stage.stopped; };
  if (flows) note(result.flow.emplace(run_flow(ensemble, *study.flow, options, ranks, log)).stage);
  for (const HookSpec& hook : study.hooks) {
    if (!result.stopped) note(result.hooks.emplace_back(run_hook(ensemble, hook, options, ranks, log)));
  }
}

}  // namespace

RunResult run_study(Project& project, const RunOptions& options, const Communicator& ranks, Log& log) {
  // 1. Plan. A study that is refused leaves no trace.
  const FolderPaths paths{project.study.output};
  if (project.study.flow) review_flow(*project.study.flow, project.setting.frame, ranks, log);
  review_hooks(project, ranks, log);
  RunPlan plan = plan_run(project, options, ranks, log);
  FolderContents& contents = plan.contents;
  const Layout layout{project.setting.frame, project.model->variables(), contents.manifest.identity()};
  RunResult result{options.gather ? paths.ensemble() : paths.root, 0, 0, project.study.realizations,
                   plan.ranks_per_realization};

  // 2. Set up the model on each group of ranks. This writes nothing but the chains' checkpoints.
  const Groups groups(ranks, plan.ranks_per_realization);
  std::optional<Realizer> realizer;
  if (!plan.missing.empty()) {
    sample_posteriors(project, {paths.checkpoints(), options.control}, false, ranks, log);
    announce(plan, project.study.grid, ranks, log);
    ranks.together([&] { realizer.emplace(project, groups.members, log); });
  }

  // 3. Open the folder, and store in it the inputs and what was fitted.
  contents.write_extras = [&] { write_fit_records(project.fit, records_in(paths)); };
  contents.manifest.warnings = log.warnings();
  OutputFolder folder(paths, contents, plan.missing, options.overwrite, ranks);
  ranks.on_root([&] { remove_fit_checkpoints(project.fit, paths.checkpoints()); });

  try {
    // 4. Make the missing realizations, as parts.
    if (realizer) result.stopped = produce_parts(plan.missing, *realizer, groups, layout, paths, options, log);
    if (realizer) result.corrections = review_corrections(realizer->corrections(), ranks, log);
    realizer.reset();

    // 5. Merge the parts into the ensemble, or into shard files.
    count_stored(publish_parts(folder, plan, layout, options, groups, log), plan, options, result);

    // 6. Solve the flow and call the hooks.
    if (!result.stopped && result.finished > 0) run_stages(project, options, ranks, log, result);
  } catch (const std::exception& error) {
    throw std::runtime_error(
        fmt::format("{}. The finished realizations are safe in {}; the same command goes on from them", error.what(),
                    paths.root.string()));
  }
  return result;
}

}  // namespace cyclothem
