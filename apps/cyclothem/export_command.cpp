#include <fmt/format.h>
#include <cstdint>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "commands/export.hpp"
#include "export_flags.hpp"

namespace cyclothem {
namespace {

std::vector<Range> read_selection(const Arguments& arguments) {
  std::vector<Range> ranges;
  for (const std::string& list : arguments.all("--select")) {
    for (const std::string_view part : split(list, ',')) {
      const std::vector<std::int64_t> ends = whole_numbers(trim(part), '-');
      if (ends.empty() || ends.size() > 2 || ends.front() > ends.back())
        throw InputError({"--select"}, "expected numbers and ranges, as in 0,5-9, found " + quote(list));
      ranges.push_back({ends.front(), ends.back() - ends.front() + 1});
    }
  }
  return ranges;
}

/// Empty for GeoTIFF, which holds maps and no cells.
std::optional<ExportFormat> read_format(const Arguments& arguments) {
  std::vector<std::string> names = export_format_names();
  names.emplace_back("geotiff");
  const int chosen = choose_format(arguments, names);
  if (chosen + 1 < std::ssize(names)) return static_cast<ExportFormat>(chosen);
  if (!arguments.has("--statistics"))
    throw InputError({"--format"}, "geotiff is for the maps of thickness; add --statistics");
  return std::nullopt;
}

ExitStatus execute_export(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const std::optional<ExportFormat> format = read_format(arguments);
  const std::string output = read_export_folder(arguments);
  const std::vector<Range> selection = read_selection(arguments);
  if (!selection.empty() && arguments.has("--statistics"))
    throw InputError({"--select"}, "the statistics are those of the whole ensemble");
  if (arguments.has("--onto") && arguments.has("--statistics"))
    throw InputError({"--onto"}, "the statistics are written on the study's own cells");

  const FolderPaths paths{arguments.one("FOLDER")};
  const std::unique_ptr<Project> project = load_folder_with_flow(paths, arguments.overrides(), ranks);
  const std::optional<OntoSpec> onto = read_onto(arguments, format, project->study);
  StoredEnsemble ensemble(*project, paths, ranks, console);
  Index count = 1;
  std::string text;
  if (!format) {
    count = export_thickness_maps(ensemble, output, ranks);
    text = "The P10, P50 and P90 of each facies' thickness are in " + output;
  } else if (arguments.has("--statistics")) {
    text = "The statistics are in " + export_statistics(ensemble, *format, output, ranks).string();
  } else {
    count = export_realizations(ensemble, selection, *format, onto, output, ranks, console);
    text = fmt::format("Wrote {} to {}", counted(count, "realization"), output);
  }
  console.answer(arguments.has("--json"), {{"output", output}, {"files", count}, {"warnings", console.warnings()}},
                 text + "\n");
  return ExitStatus::done;
}

}  // namespace

Command export_command() {
  return {"export", "Write realizations or their statistics for ParaView, GSLIB, a GIS, Eclipse or MODFLOW 6",
          "cyclothem export runs/platform --format grdecl --select 0,5-9 --output grids",
          with_onto_flags(
              {{"FOLDER", "", "A run's output folder"},
               {"--format", "FORMAT", "vtk, gslib, grdecl, modflow or eclipse; for the statistics also geotiff"},
               {"--output", "FOLDER", "Where to write a file or folder for each realization"},
               {"--select", "0,5-9", "The realizations' numbers. By default all"},
               {"--statistics", "",
                "In place of realizations, write the probabilities and entropy, or with geotiff the thicknesses"},
               {"--set", "flow.KEY=VALUE", "Change the conductivity or porosity that the files get. May be repeated"}}),
          execute_export};
}

}  // namespace cyclothem
