#include "commands/analyze.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "analysis/observe_cells.hpp"
#include "commands/project/stored_ensemble.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

Survey make_survey(const Project& project, const AnalysisOptions& options) {
  const Vocabulary& names = project.setting.names;
  Survey survey{project.study.grid, options.axis, options.lags, std::ssize(names.facies), std::ssize(names.overprints)};
  if (const std::optional<Point>& v = options.vector) {
    const double length = std::hypot((*v)[0], (*v)[1], (*v)[2]);
    survey.vector = {(*v)[0] / length, (*v)[1] / length, (*v)[2] / length};
  }
  double across = infinity;  // The longest lag within the grid.
  for (int a = 0; a < 3; ++a) across = std::min(across, survey.grid.length(a) / std::abs(survey.direction()[a]));
  const Index longest = std::max<Index>(std::lround(across / survey.step()) / 2, 1);
  for (Index steps = 1; options.lags.empty() && steps <= longest && survey.lags.size() < 16; steps += 1 + steps / 3) {
    // Rounded, so that three cells of 0.1 read 0.3.
    const std::string lag = fmt::format("{:.12g}", static_cast<double>(steps) * survey.step());
    survey.lags.push_back(parse_number(lag).value_or(limits::magnitude));
  }
  for (const double lag : survey.lags) {
    if (lag / survey.step() > 10.0 * limits::cells_along_axis) {
      throw InputError({"--lags"}, fmt::format("{:g} is far longer than the grid", lag));
    }
  }
  return survey;
}

void warn_of_broken_lags(const Survey& survey, Log& log) {
  std::vector<std::string> rounded;
  for (const double lag : survey.lags) {
    Point whole{};
    bool is_broken = false;
    for (int a = 0; a < 3; ++a) {
      whole[a] = static_cast<double>(survey.offset(lag)[a]) * survey.grid.spacing[a];
      is_broken |= std::abs(whole[a] - lag * survey.direction()[a]) > 1e-6 * survey.grid.spacing[a];
    }
    if (!is_broken) continue;
    rounded.push_back(survey.vector ? fmt::format("{:g} as ({:g})", lag, fmt::join(whole, ", "))
                                    : fmt::format("{:g} as {:g}", lag, whole[survey.axis]));
  }
  if (rounded.empty()) return;
  const std::string cell =
      survey.vector ? fmt::format("{:g}", fmt::join(survey.grid.spacing, " by ")) : fmt::format("{:g}", survey.step());
  log.warn(fmt::format("wells and ensemble have only whole cells of {}, so they take {}", cell, first_few(rounded)));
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
