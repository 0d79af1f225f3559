#include <fmt/format.h>
#include <cstdint>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "commands/export.hpp"
#include "run_flags.hpp"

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

ExitStatus execute_export(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const std::vector<std::string>& names = export_format_names();
  if (!arguments.has("--format")) throw InputError({"--format"}, "name one of " + first_few(names));
  const std::optional<int> known = find_name(names, arguments.one("--format"));
  if (!known)
    throw InputError({"--format"}, "unknown format " + quote(arguments.one("--format")) + "; " +
                                       suggestion(arguments.one("--format"), names));
  const auto format = static_cast<ExportFormat>(*known);
  if (!arguments.has("--output") || arguments.one("--output").empty())
    throw InputError({"--output"}, "name the folder for the files");
  const std::string& output = arguments.one("--output");
  const std::vector<Range> selection = read_selection(arguments);
  if (!selection.empty() && arguments.has("--statistics"))
    throw InputError({"--select"}, "the statistics are those of the whole ensemble");

  const FolderPaths paths{arguments.one("FOLDER")};
  const std::unique_ptr<Project> project = load_folder_with_flow(paths, arguments.overrides(), ranks);
  StoredEnsemble ensemble(*project, paths, ranks, console);
  Index count = 1;
  std::string text;
  if (arguments.has("--statistics")) {
    text = "The statistics are in " + export_statistics(ensemble, format, output, ranks).string();
  } else {
    count = export_realizations(ensemble, selection, format, output, ranks, console);
    text = fmt::format("Wrote {} to {}", counted(count, "realization"), output);
  }
  console.answer(arguments.has("--json"), {{"output", output}, {"files", count}, {"warnings", console.warnings()}},
                 text + "\n");
  return ExitStatus::done;
}

}  // namespace

Command export_command() {
  return {"export",
          "Write realizations or their statistics for ParaView, GSLIB, Eclipse or MODFLOW 6",
          "cyclothem export runs/platform --format grdecl --select 0,5-9 --output grids",
          {{"FOLDER", "", "A run's output folder"},
           {"--format", "FORMAT", "vtk, gslib, grdecl or modflow"},
           {"--output", "FOLDER", "Where to write a file for each realization"},
           {"--select", "0,5-9", "The realizations' numbers. By default all"},
           {"--statistics", "", "Write the probabilities and entropy, in place of realizations"},
           {"--set", "flow.KEY=VALUE", "Change the conductivity or porosity that the files get. May be repeated"}},
          execute_export};
}

}  // namespace cyclothem
