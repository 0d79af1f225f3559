#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "commands/flow/flow_needs.hpp"
#include "flow_text.hpp"
#include "run_flags.hpp"

namespace cyclothem {
namespace {

ExitStatus flow_and_tell(const Arguments& arguments, const RunOptions& options, const Communicator& ranks,
                         Console& console) {
  const FolderPaths paths{arguments.one("FOLDER")};
  const std::unique_ptr<Project> project = load_stored_project(paths, arguments.overrides(), ranks);
  const std::optional<FlowSpec>& given = project->study.flow;
  if (!given)
    throw InputError({paths.study().string()},
                     "the study has no flow; give one as in --set 'flow.conductivity={sand: 1.0e-4, clay: 1.0e-8}'");
  FlowSpec spec = *given;
  if (!spec.upscale && !spec.transport) spec.upscale.emplace();
  review_flow(spec, project->setting.frame, ranks, console);
  StoredEnsemble ensemble(*project, paths, ranks, console);
  ensemble.review_measurements(ensemble.numbers(), ranks, console);
  const FlowOutcome outcome = run_flow(ensemble, spec, options, ranks, console);

  Json json;
  std::string text;
  const bool failed = tell_flow(outcome, console, json, text);
  json["output"] = paths.flow().string();
  json["warnings"] = console.warnings();
  console.answer(arguments.has("--json"), json,
                 outcome.summary ? text + "The results are in " + paths.flow().string() + "\n" : "");
  if (outcome.stage.stopped) console.note("stopped; run the same command to go on");
  return ending(failed, outcome.stage.stopped);
}

ExitStatus execute_flow(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const RunOptions options = read_run_options(arguments);
  return heeding_progress(options.control, arguments, ranks,
                          [&] { return flow_and_tell(arguments, options, ranks, console); });
}

}  // namespace

Command flow_command() {
  return {"flow", "Upscale the conductivity of a stored ensemble, and track particles through it",
          "mpirun -n 4 cyclothem flow runs/platform --set 'flow.upscale={boundary: periodic, blocks: [10, 8, 7]}'",
          with_run_flags({{"FOLDER", "", "A run's output folder"}, set_option()}), execute_flow};
}

}  // namespace cyclothem
