#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "command.hpp"
#include "commands/info.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

std::string info_as_text(const FolderReport& report, bool verified) {
  const Manifest& manifest = report.manifest;
  const auto defined = [&](const char* key) {
    return manifest.definition.contains(key) ? manifest.definition.at(key) : "?";
  };
  std::string text = fmt::format("Realizations  {} finished, {} requested{}\n", report.finished, manifest.requested,
                                 report.missing > 0 ? fmt::format(", {} missing", report.missing) : "");
  if (report.in_shards > 0)
    text += fmt::format("              {} of them are in the files under shards/\n", report.in_shards);
  if (const std::int64_t in_parts = report.finished - report.in_ensemble - report.in_shards; in_parts > 0)
    text += fmt::format("              {} of them are in parts, and join the others when a run ends\n", in_parts);
  text += fmt::format("Study         {} on {} x {} x {} cells, seed {}\n", defined("model.type"),
                      defined("grid.cells.1"), defined("grid.cells.2"), defined("grid.cells.3"), defined("seed"));
  text += fmt::format("Data          {}; {} in format {}\n", fmt::join(manifest.variables, ", "),
                      format_bytes(report.bytes), manifest.version);
  for (std::size_t n = 0; n < manifest.builds.size(); ++n) {
    constexpr std::size_t most_shown = 60;
    const std::string& drawn = report.drawn_by[n];
    text += "Made by       " + manifest.builds[n] + "\n";
    if (manifest.builds.size() == 1) continue;
    const std::string shown =
        drawn.size() <= most_shown ? drawn : drawn.substr(0, drawn.rfind(',', most_shown)) + ",...";
    text += fmt::format("              which drew {}\n", shown.empty() ? "none" : shown);
  }
  for (const std::string& warning : manifest.warnings) text += "Warned        " + warning + "\n";
  return text + (verified && report.damage.empty() ? "Every checksum holds.\n" : "");
}

ExitStatus execute_info(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const bool verify = arguments.has("--verify");
  FolderReport report;
  ranks.on_root([&] { report = describe_folder(arguments.one("FOLDER"), verify); });
  for (const std::string& damage : report.damage) verify ? console.error(damage) : console.warn(damage);
  if (!report.damage.empty()) console.note("run the study again to make what was lost");
  if (arguments.has("--json")) {
    console.print_json({{"realizations", report.finished},
                        {"requested", report.manifest.requested},
                        {"missing", report.missing},
                        {"in_ensemble", report.in_ensemble},
                        {"in_shards", report.in_shards},
                        {"format_version", report.manifest.version},
                        {"datasets", report.manifest.variables},
                        {"bytes", std::llround(report.bytes)},
                        {"builds", report.manifest.builds},
                        {"drawn_by", report.drawn_by},
                        {"warnings", report.manifest.warnings},
                        {"verified", verify},
                        {"damaged", report.damage}});
  } else {
    console.print(info_as_text(report, verify));
  }
  return ranks.any(verify && !report.damage.empty()) ? ExitStatus::failed : ExitStatus::done;
}

}  // namespace

Command info_command() {
  return {"info",
          "Say what an output folder holds, and how far its run has got",
          "cyclothem info runs/platform --verify",
          {{"FOLDER", "", "A run's output folder"},
           {"--verify", "", "Check every checksum. The status is 1 if anything is damaged"}},
          execute_info};
}

}  // namespace cyclothem
