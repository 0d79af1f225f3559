#include "commands/check.hpp"

#include <fmt/format.h>

#include "commands/flow/flow_needs.hpp"
#include "commands/hooks.hpp"
#include "commands/project/resources.hpp"
#include "commands/project/site_data.hpp"
#include "parallel/machine.hpp"
#include "wells/keywords.hpp"

namespace cyclothem {

std::unique_ptr<Project> load_for_check(const std::filesystem::path& study, const std::vector<Override>& overrides,
                                        const Communicator& ranks, Log& log) {
  const double memory = memory_for_each_rank(ranks);
  auto project = std::make_unique<Project>();
  ranks.together([&] { project->study = read_study(study, overrides); });
  const Study& own = project->study;
  if (own.facies.size() <= most_plausible_facies || !own.model->needs_fit())
    return load_project(study, overrides, ranks, log);
  load_site(own, project->setting, memory, ranks, log);
  return project;
}

CheckReport check_study(Project& project, const Communicator& ranks, Log& log) {
  const Setting& setting = project.setting;
  const double available = memory_for_each_rank(ranks);
  CheckReport report{setting.wells.count_logs(), count_wells_inside(setting.wells, setting.frame),
                     std::ssize(setting.cells)};
  for (const LoggedCell& cell : setting.soft) {
    if (&cell != at_same_place(setting.soft, cell).data()) continue;
    const std::span<const LoggedCell> logged = at_same_place(setting.cells, cell);
    report.logged_cells += logged.empty() ? 1 : 0;
    report.soft_cells += logged.empty() || logged.front().label.is_soft() ? 1 : 0;
  }
  if (!setting.cells.empty()) report.logged_shares = facies_shares(setting.cells, setting.names.facies.size());
  report.active_cells = setting.frame.active_cells();
  if (project.study.facies.size() > most_plausible_facies) {
    log.warn(fmt::format(
        "the study has {} facies{}. If they are descriptions, wells.keywords groups them by their words, as in {}",
        project.study.facies.size(), project.model ? "" : ", so its model is not fitted or checked here",
        propose_keywords(project.study.facies)));
  }
  if (!project.model) return report;
  report.memory = memory_needed(project, 1);
  report.disk = disk_needed(project) * static_cast<double>(project.study.realizations);
  if (project.study.flow) review_flow(*project.study.flow, setting.frame, ranks, log);
  review_hooks(project, ranks, log);
  ranks.on_root([&] {
    static_cast<void>(project.definition());  // It reads all of a trend's cube, and so finds its faults.
    warn_of_disk(project, project.study.realizations, 0, log);
    const std::optional<std::string> shortage = memory_shortage(project, 1, available);
    if (shortage) log.warn("a run here would be refused: " + *shortage);
    if (!shortage) project.model->review(project.setup_stream(), log);
  });
  return report;
}

}  // namespace cyclothem
