#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "command.hpp"
#include "commands/matching/given_fields.hpp"
#include "commands/run/run.hpp"
#include "core/text.hpp"
#include "correction_text.hpp"
#include "flow_text.hpp"
#include "run_flags.hpp"

namespace cyclothem {
namespace {

ExitStatus run_and_tell(const Arguments& arguments, const RunOptions& options, const Communicator& ranks,
                        Console& console) {
  std::vector<Override> overrides = arguments.overrides();
  for (const std::string key : {"realizations", "seed"}) {
    if (arguments.has("--" + key)) overrides.push_back({key + "=" + arguments.one("--" + key), "--" + key});
  }
  LoadOptions loading{.reuse_fit = !options.overwrite, .control = InferenceControl{.run = options.control}};
  if (arguments.has("--output")) loading.output = arguments.one("--output");
  if (loading.output == "") throw InputError({"--output"}, "expected a folder");
  loading.for_matching = arguments.has("--latent");
  if (loading.for_matching && arguments.one("--latent").empty()) throw InputError({"--latent"}, "expected a file");
  const std::unique_ptr<Project> project = load_project(arguments.one("STUDY"), overrides, ranks, console, loading);
  if (loading.for_matching) {
    const std::int64_t asked = project->study.realizations;
    give_latent_file(*project, arguments.one("--latent"), ranks);
    if (arguments.has("--realizations") && asked != project->study.realizations)
      console.warn(fmt::format("--realizations is {}, but the run makes the {} of --latent", asked,
                               project->study.realizations));
  }

  const RunResult result = run_study(*project, options, ranks, console);
  const double seconds = options.control.clock.seconds();
  Json json = {{"output", project->study.output.string()},
               {"realizations", result.finished},
               {"requested", result.requested},
               {"made", result.made},
               {"stopped", result.stopped},
               {"seconds", seconds},
               {"ranks_per_realization", result.ranks_per_realization},
               {"warnings", console.warnings()}};
  std::string text = fmt::format("{} holds {} ({} new, in {})\n", result.ensemble.string(),
                                 counted(result.finished, "realization"), result.made, format_duration(seconds));
  if (loading.for_matching) tell_corrections(result.corrections, json, text);
  bool failed = result.flow && tell_flow(*result.flow, console, json["flow"], text);
  for (std::size_t n = 0; n < result.hooks.size(); ++n) {
    const std::string& name = project->study.hooks[n].name;
    const std::filesystem::path table = FolderPaths{project->study.output}.hooks() / (name + ".csv");
    json["hooks"][name] = {
        {"made", result.hooks[n].made}, {"failed", result.hooks[n].failed}, {"table", table.string()}};
    if (result.hooks[n].made > 0)
      text += fmt::format("{} has {}\n", table.string(), counted(result.hooks[n].made, "new row"));
    failed |= tell_failures(result.hooks[n], "the hook " + name, console);
  }
  console.answer(arguments.has("--json"), json, result.finished > 0 ? text : "");
  if (result.stopped)
    console.note(fmt::format("stopped at {} of {}; run the same command{} to go on", result.finished, result.requested,
                             options.overwrite ? " without --overwrite" : ""));
  return ending(failed, result.stopped);
}

ExitStatus execute_run(const Arguments& arguments, const Communicator& ranks, Console& console) {
  RunOptions options = read_run_options(arguments);
  options.gather = !arguments.has("--no-gather");
  return heeding_progress(options.control, arguments, ranks,
                          [&] { return run_and_tell(arguments, options, ranks, console); });
}

}  // namespace

Command run_command() {
  return {"run", "Make a study's ensemble, or what is missing of it, and then its flow and hooks",
          "mpirun -n 4 cyclothem run platform.yaml --output runs/platform --realizations 1000",
          with_run_flags(
              {{"STUDY", "", "The study's YAML file"},
               {"--output", "FOLDER", "Where to write, in place of the study's output"},
               {"--realizations", "N", "How many the folder should hold"},
               {"--seed", "N", "In place of the study's seed"},
               {"--latent", "FILE", "Take the Gaussian fields from this HDF5 file's /latent, in place of drawing them"},
               set_option(),
               {"--no-gather", "", "Leave each group's realizations in a file under shards/, not in ensemble.h5"},
               {"--overwrite", "", "Remove what earlier runs wrote in the folder, and start afresh"}}),
          execute_run};
}

}  // namespace cyclothem
