#include "run_flags.hpp"

#include <stdexcept>
#include <string>
#include <utility>

#include "signals.hpp"

namespace cyclothem {
namespace {

/// HH:MM:SS, or D-HH:MM:SS as SLURM prints it. Shorter forms mean other things to different tools, and are refused.
double parse_time_limit(std::string text) {
  const std::string given = text;
  const std::size_t dash = text.find('-');
  dash == std::string::npos ? text.insert(0, "0:") : text.replace(dash, 1, ":");
  const std::vector<std::int64_t> parts = whole_numbers(text, ':');
  if (parts.size() != 4) throw InputError({"--max-time"}, "expected HH:MM:SS or D-HH:MM:SS, found " + quote(given));
  return static_cast<double>(((parts[0] * 24 + parts[1]) * 60 + parts[2]) * 60 + parts[3]);
}

}  // namespace

RunControl read_run_control(const Arguments& arguments) {
  RunControl control;
  control.interrupted = stop_was_requested;
  if (arguments.has("--max-time")) control.most_seconds = parse_time_limit(arguments.one("--max-time"));
  if (arguments.has("--checkpoint")) {
    control.checkpoint_seconds = parse_number(arguments.one("--checkpoint")).value_or(-1);
    if (control.checkpoint_seconds < 0)
      throw InputError({"--checkpoint"}, "expected seconds, found " + quote(arguments.one("--checkpoint")));
  }
  return control;
}

ExitStatus heeding_progress(const RunControl& control, const Arguments& arguments, const Communicator& ranks,
                            const std::function<ExitStatus()>& command) {
  const auto require_progress = [&] {
    if (!arguments.has("--require-progress") || ranks.any(control.made_progress())) return;
    throw std::runtime_error(
        "the run had to stop before it had added anything, so another round like it would not help. Give it more time");
  };
  try {
    const ExitStatus status = command();
    if (status == ExitStatus::stopped) require_progress();
    return status;
  } catch (const StoppedEarly&) {
    require_progress();
    throw;
  }
}

RunOptions read_run_options(const Arguments& arguments) {
  RunOptions options{.control = read_run_control(arguments)};
  options.overwrite = arguments.values.contains("--overwrite") && arguments.has("--overwrite");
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

std::vector<Command::Option> with_control_flags(std::vector<Command::Option> options) {
  options.insert(options.end(),
                 {{"--max-time", "HH:MM:SS", "Stop in good order within this time, with status 75"},
                  {"--checkpoint", "SECONDS", "Make finished work durable this often. The default is 5"}});
  return options;
}

std::vector<Command::Option> with_run_flags(std::vector<Command::Option> options) {
  options.insert(
      options.end(),
      {{"--ranks-per-realization", "K",
        "Split each realization over K ranks. By default chosen from the grid and the memory"},
       {"--shard", "I/N", "Make every Nth realization from number I on. Shards may fill one folder side by side"},
       {"--require-progress", "", "If it is stopped before it has added anything, end with status 1 and not 75"}});
  return with_control_flags(std::move(options));
}

}  // namespace cyclothem
