#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "command.hpp"
#include "core/text.hpp"
#include "signals.hpp"
#include "workflow/run.hpp"

namespace cyclothem {
namespace {

/// The whole numbers between separators, or nothing if there is anything else.
std::vector<std::int64_t> whole_numbers(std::string_view text, char separator) {
  std::vector<std::int64_t> numbers;
  for (const std::string_view part : split(text, separator)) {
    const double number = parse_number(part).value_or(-1);
    if (number < 0 || number > 1e9 || number != std::floor(number)) return {};
    numbers.push_back(static_cast<std::int64_t>(number));
  }
  return numbers;
}

/// HH:MM:SS, or D-HH:MM:SS as SLURM prints it. Shorter forms mean other things to different tools, and are refused.
double parse_time_limit(std::string text) {
  const std::string given = text;
  const std::size_t dash = text.find('-');
  dash == std::string::npos ? text.insert(0, "0:") : text.replace(dash, 1, ":");
  const std::vector<std::int64_t> parts = whole_numbers(text, ':');
  if (parts.size() != 4) throw InputError({"--max-time"}, "expected HH:MM:SS or D-HH:MM:SS, found " + quote(given));
  return static_cast<double>(((parts[0] * 24 + parts[1]) * 60 + parts[2]) * 60 + parts[3]);
}

RunOptions read_run_options(const Arguments& arguments) {
  RunOptions options;
  options.overwrite = arguments.has("--overwrite");
  options.pace.interrupted = stop_was_requested;
  if (arguments.has("--max-time")) options.pace.most_seconds = parse_time_limit(arguments.one("--max-time"));
  if (arguments.has("--checkpoint")) {
    options.pace.checkpoint_seconds = parse_number(arguments.one("--checkpoint")).value_or(-1);
    if (options.pace.checkpoint_seconds < 0)
      throw InputError({"--checkpoint"}, "expected seconds, found " + quote(arguments.one("--checkpoint")));
  }
  options.ranks_per_realization = arguments.whole("--ranks-per-realization", 1, 0);
  if (arguments.has("--shard")) {
    const std::vector<std::int64_t> shard = whole_numbers(arguments.one("--shard"), '/');
    if (shard.size() != 2 || shard[0] >= shard[1]) {
      throw InputError({"--shard"},
                       "expected I/N with 0 <= I < N, as in 0/4, found " + quote(arguments.one("--shard")));
    }
    if (options.overwrite && shard[1] > 1) {
      throw InputError({"--overwrite"}, "each shard would remove the others' work; overwrite once, without --shard");
    }
    options.shard = shard[0];
    options.shards = shard[1];
  }
  return options;
}

ExitStatus execute_run(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const RunOptions options = read_run_options(arguments);
  std::vector<Override> overrides = arguments.overrides();
  for (const std::string key : {"realizations", "seed"}) {
    if (arguments.has("--" + key)) overrides.push_back({key + "=" + arguments.one("--" + key), "--" + key});
  }
  LoadOptions loading{.reuse_fit = !options.overwrite};
  if (arguments.has("--output")) loading.output = arguments.one("--output");
  if (loading.output == "") throw InputError({"--output"}, "expected a folder");
  const std::unique_ptr<Project> project = load_project(arguments.one("STUDY"), overrides, ranks, console, loading);

  const RunResult result = run_study(*project, options, ranks, console);
  const double seconds = options.pace.clock.seconds();
  if (arguments.has("--json")) {
    console.print_json({{"output", project->study.output.string()},
                        {"realizations", result.finished},
                        {"requested", result.requested},
                        {"made", result.made},
                        {"stopped", result.stopped},
                        {"seconds", seconds},
                        {"ranks_per_realization", result.ranks_per_realization},
                        {"warnings", console.warnings()}});
  } else if (result.finished > 0) {
    console.print(fmt::format("{} holds {} ({} new, in {})\n", result.ensemble.string(),
                              counted(result.finished, "realization"), result.made, format_duration(seconds)));
  }
  if (result.stopped)
    console.note(fmt::format("stopped at {} of {}; run the same command{} to go on", result.finished, result.requested,
                             options.overwrite ? " without --overwrite" : ""));
  return result.stopped ? ExitStatus::stopped : ExitStatus::done;
}

}  // namespace

Command run_command() {
  return {"run",
          "Make a study's ensemble, or what is missing of it",
          "mpirun -n 4 cyclothem run platform.yaml --output runs/platform --realizations 1000",
          {{"STUDY", "", "The study's YAML file"},
           {"--output", "FOLDER", "Where to write, in place of the study's output"},
           {"--realizations", "N", "How many the folder should hold"},
           {"--seed", "N", "In place of the study's seed"},
           set_option(),
           {"--ranks-per-realization", "K",
            "Split each realization over K ranks. By default chosen from the grid and the memory"},
           {"--shard", "I/N", "Make every Nth realization from number I on. Shards may fill one folder side by side"},
           {"--max-time", "HH:MM:SS", "Stop in good order within this time, with status 75"},
           {"--checkpoint", "SECONDS", "Make finished work durable this often. The default is 5"},
           {"--overwrite", "", "Remove what earlier runs wrote in the folder, and start afresh"}},
          execute_run};
}

}  // namespace cyclothem
