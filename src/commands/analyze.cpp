#include "commands/analyze.hpp"

#include <fmt/format.h>

#include <cmath>

#include "analysis/observe_cells.hpp"
#include "commands/project/stored_ensemble.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

Survey make_survey(const Project& project, const AnalysisOptions& options) {
  const Vocabulary& names = project.setting.names;
  Survey survey{project.study.grid, options.axis, options.lags, std::ssize(names.facies), std::ssize(names.overprints)};
  const Index longest = std::max<Index>(survey.grid.cells[survey.axis] / 2, 1);
  for (Index steps = 1; options.lags.empty() && steps <= longest && survey.lags.size() < 16; steps += 1 + steps / 3) {
    // Rounded, so that three cells of 0.1 read 0.3.
    const std::string lag = fmt::format("{:.12g}", static_cast<double>(steps) * survey.grid.spacing[survey.axis]);
    survey.lags.push_back(parse_number(lag).value_or(limits::magnitude));
  }
  for (const double lag : survey.lags) {
    if (lag / survey.grid.spacing[survey.axis] > 10.0 * limits::cells_along_axis) {
      throw InputError({"--lags"}, fmt::format("{:g} is far longer than the grid", lag));
    }
  }
  return survey;
}

void warn_of_broken_lags(const Survey& survey, Log& log) {
  const double cell = survey.grid.spacing[survey.axis];
  std::vector<std::string> rounded;
  for (const double lag : survey.lags) {
    const double whole = static_cast<double>(survey.steps(lag)) * cell;
    if (std::abs(whole - lag) > 1e-6 * cell) rounded.push_back(fmt::format("{:g} as {:g}", lag, whole));
  }
  if (!rounded.empty())
    log.warn(
        fmt::format("wells and ensemble have only whole cells of {:g}, so they take {}", cell, first_few(rounded)));
}

}  // namespace

std::vector<std::pair<std::string, const FaciesStatistics*>> Analysis::sources() const {
  std::vector<std::pair<std::string, const FaciesStatistics*>> all;
  if (wells) all.emplace_back("wells", &*wells);
  if (model) all.emplace_back("model", &*model);
  if (ensemble) all.emplace_back("ensemble", &*ensemble);
  return all;
}

Analysis analyze_study(const Project& project, const AnalysisOptions& options, const Communicator& ranks, Log& log) {
  const Setting& setting = project.setting;
  Analysis analysis{make_survey(project, options), setting.names};
  if (!setting.cells.empty()) {
    warn_of_broken_lags(analysis.survey, log);
    analysis.wells = summarize(observe_wells(setting.cells, analysis.survey));
  }
  if (const std::optional<Observations> seen = project.study.model->observe(setting, analysis.survey, ranks))
    analysis.model = summarize(*seen);
  return analysis;
}

Analysis analyze_folder(const std::filesystem::path& folder, const AnalysisOptions& options, const Communicator& ranks,
                        Log& log) {
  const FolderPaths paths{folder};
  const std::unique_ptr<Project> project = load_stored_project(paths, {}, ranks);
  const StoredEnsemble ensemble(*project, paths, ranks, log);
  if (ranks.any(ensemble.reader().realizations() != std::ssize(ensemble.numbers())))
    throw std::runtime_error("a run replaced the ensemble just now; try again");

  Analysis analysis = analyze_study(*project, options, ranks, log);
  if (!analysis.wells) warn_of_broken_lags(analysis.survey, log);
  analysis.ensemble =
      summarize(observe_ensemble(ensemble.reader(), ensemble.layout(), analysis.survey, ranks, analysis.extras, log));
  write_cell_statistics(ensemble.reader(), ensemble.layout(), paths.statistics(), ranks, analysis.extras, log);
  return analysis;
}

}  // namespace cyclothem
