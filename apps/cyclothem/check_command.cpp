#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "command.hpp"
#include "commands/check.hpp"
#include "core/text.hpp"
#include "study/write_study.hpp"
#include "wells/beds.hpp"

namespace cyclothem {
namespace {

std::string grid_as_text(const Study& study, const CheckReport& report) {
  const Grid& grid = study.grid;
  std::string text =
      fmt::format("Grid     {} cells of {}", fmt::join(grid.cells, " x "), fmt::join(grid.spacing, " x "));
  if (report.active_cells < grid.size()) text += fmt::format(", {} of them in the deposit", report.active_cells);
  if (!study.crs.empty()) text += ", in " + quote(study.crs);
  text += fmt::format("\n         x {:.9g} to {:.9g}, y {:.9g} to {:.9g}, z {:.6g} to {:.6g}\n", grid.origin[0],
                      grid.end(0), grid.origin[1], grid.end(1), grid.origin[2], grid.end(2));
  if (!grid.turned()) return text;
  const Point corner = grid.to_world({grid.end(0), grid.end(1), 0});
  return text +
         fmt::format("         along axes turned by {:g} degrees, which puts the far corner at ({:.9g}, {:.9g})\n",
                     grid.angle, corner[0], corner[1]);
}

std::string wells_as_text(const Project& project, const CheckReport& report) {
  if (report.wells_read == 0) return "Wells    none: the ensemble is unconditional\n";
  std::vector<std::string> shares;
  for (std::size_t n = 0; n < report.logged_shares.size(); ++n)
    shares.push_back(fmt::format("{} {:.1f} %", project.study.facies[n], 100 * report.logged_shares[n]));
  std::string text = fmt::format("Wells    {} of {} inside the grid, conditioning {}{}\n", report.wells_inside,
                                 report.wells_read, counted(report.logged_cells, "cell"),
                                 report.soft_cells > 0 ? fmt::format(", {} of them soft", report.soft_cells) : "");
  if (!shares.empty()) text += "         " + first_few(shares, 30) + "\n";
  for (const std::string& note : project.setting.wells.notes) text += "         " + note + "\n";
  return text;
}

/// In world coordinates.
Json logs_as_json(const Setting& setting) {
  Json logs = Json::array();
  for (const Well& well : setting.wells.wells) {
    Json beds = Json::array();
    for (const LoggedBed& bed : beds_of_well(well)) {
      beds.push_back({{"facies", setting.names.facies[bed.facies]},
                      {"top", setting.grid().to_world(bed.top)},
                      {"base", setting.grid().to_world(bed.base)}});
      if (bed.soft == not_logged) continue;
      beds.back()["facies"] = setting.wells.soft[bed.soft].text(setting.names.facies);
      beds.back()["confidence"] = setting.wells.soft[bed.soft].confidence;
    }
    if (!beds.empty()) logs.push_back({{"name", well.name}, {"beds", std::move(beds)}});
  }
  return logs;
}

std::string check_as_text(const Project& project, const CheckReport& report, std::size_t warnings) {
  const Study& study = project.study;
  std::string text = fmt::format("Study    {}: {} from seed {}, into {}\n", study.file.string(),
                                 counted(study.realizations, "realization"), study.seed, study.output.string());
  text += grid_as_text(study, report) + wells_as_text(project, report);
  const std::string verdict =
      warnings == 0 ? "Nothing looks wrong.\n"
                    : fmt::format("See the {} above.\n", counted(static_cast<Index>(warnings), "warning"));
  if (!project.model) return text + verdict;
  const std::string yaml = study_to_yaml(study);
  std::string label;
  for (const std::string_view line : split(trim(std::string_view(yaml).substr(yaml.rfind("\nmodel:\n"))), '\n')) {
    if (line.starts_with(' ')) {
      text += fmt::format("{:<7}{}\n", std::exchange(label, ""), line);
    } else {
      label = line.substr(0, line.size() - 1);
      label.front() = static_cast<char>(std::toupper(label.front()));
    }
  }
  text +=
      fmt::format("Needs    about {} of memory a rank, and {} of disk (twice that while the ensemble is gathered)\n",
                  format_bytes(report.memory), format_bytes(report.disk));
  return text + verdict;
}

ExitStatus execute_check(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const std::unique_ptr<Project> project =
      load_for_check(arguments.one("STUDY"), arguments.overrides(), ranks, console);
  const CheckReport report = check_study(*project, ranks, console);
  const Study& study = project->study;
  if (!arguments.has("--json")) {
    console.print(check_as_text(*project, report, console.warnings().size()));
    return ExitStatus::done;
  }
  console.print_json({{"facies", study.facies},
                      {"grid",
                       {{"cells", study.grid.cells},
                        {"origin", study.grid.origin},
                        {"spacing", study.grid.spacing},
                        {"angle", study.grid.angle},
                        {"active_cells", report.active_cells}}},
                      {"wells",
                       {{"count", report.wells_inside},
                        {"cells", report.logged_cells},
                        {"soft_cells", report.soft_cells},
                        {"read", report.wells_read},
                        {"proportions", report.logged_shares},
                        {"notes", project->setting.wells.notes},
                        {"logs", logs_as_json(project->setting)}}},
                      {"memory_bytes", std::llround(report.memory)},
                      {"disk_bytes", std::round(report.disk)},
                      {"study", study_to_yaml(study)},
                      {"warnings", console.warnings()}});
  return ExitStatus::done;
}

}  // namespace

Command check_command() {
  return {"check",
          "Read a study and its data, and say what was understood, what looks wrong and what a run needs",
          "cyclothem check platform.yaml",
          {{"STUDY", "", "The study's YAML file"}, set_option()},
          execute_check};
}

}  // namespace cyclothem
