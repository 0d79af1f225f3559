#include "run_flags.hpp"

#include <string>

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

RunOptions read_run_options(const Arguments& arguments) {
  RunOptions options;
  options.overwrite = arguments.values.contains("--overwrite") && arguments.has("--overwrite");
  options.control.interrupted = stop_was_requested;
  if (arguments.has("--max-time")) options.control.most_seconds = parse_time_limit(arguments.one("--max-time"));
  if (arguments.has("--checkpoint")) {
    options.control.checkpoint_seconds = parse_number(arguments.one("--checkpoint")).value_or(-1);
    if (options.control.checkpoint_seconds < 0)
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

std::vector<Command::Option> with_run_flags(std::vector<Command::Option> options) {
  options.insert(
      options.end(),
      {{"--ranks-per-realization", "K",
        "Split each realization over K ranks. By default chosen from the grid and the memory"},
       {"--shard", "I/N", "Make every Nth realization from number I on. Shards may fill one folder side by side"},
       {"--max-time", "HH:MM:SS", "Stop in good order within this time, with status 75"},
       {"--checkpoint", "SECONDS", "Make finished work durable this often. The default is 5"}});
  return options;
}

}  // namespace cyclothem
