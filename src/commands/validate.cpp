#include "commands/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "models/hold_out.hpp"
#include "store/records.hpp"

namespace cyclothem {
namespace {

HoldOut::Build build_from(const ModelSpec& model) {
  return [&model](const Setting& setting) { return model->build(setting); };
}

double score_subsets(const Project& project, const ValidationOptions& options, const Communicator& ranks) {
  const std::vector<LoggedCell>& cells = project.setting.cells;
  std::vector<double> sums(cells.size());
  std::vector<double> times(cells.size());
  for (int subset = 0; subset < options.subsets; ++subset) {
    // Subsets come in complementary pairs, so that every cell is hidden equally often.
    const RandomStream stream = RandomStream(project.study.seed).child("subsets");
    const auto is_hidden = [&](const LoggedCell& cell) {
      return (stream.child(subset / 2).uniform(&cell - cells.data()) < 0.5) == (subset % 2 == 0);
    };
    const auto forecasts = HoldOut(project.setting, is_hidden)
                               .forecast(build_from(project.study.model), options.realizations,
                                         stream.child("forecast").child(subset), ranks);
    for (std::size_t n = 0, hidden = 0; n < cells.size(); ++n) {
      if (!is_hidden(cells[n])) continue;
      sums[n] += std::log(forecasts[hidden++][cells[n].label.facies]);
      ++times[n];
    }
  }
  double total = 0;
  for (std::size_t n = 0; n < cells.size(); ++n) total += sums[n] / times[n];
  return total / static_cast<double>(cells.size());
}

/// Where the other wells cannot tell what is `auto`, the values of all wells stand in.
Study fitted_without(const Project& project, const HoldOut& trial, int fold, const Communicator& ranks, Log& log) {
  Study study = project.study;
  study.model = project.asked;
  try {
    Log silent;
    fit_study(study, trial.setting, nullptr, ranks, silent);
    return study;
  } catch (const InputError& error) {
    log.warn(fmt::format("fold {} takes its auto values from all wells, which flatters its score. Without its own: {}",
                         fold + 1, error.what()));
    return project.study;
  }
}

/// The report shows them, if the study's folder has its ensemble.
void keep_scores(const Project& project, const Validation& validation, Log& log) {
  const FolderPaths paths{project.study.output};
  try {
    const std::optional<Manifest> manifest = find_manifest(paths);
    if (!manifest || manifest->definition != project.definition()) return;
    const RecordLayout layout{{{"forecast", {}, {"model", "baseline"}}},
                              {},
                              {{"", "log_score", "mean log probability of a held-out cell's facies", {}, {0, 1}},
                               {"", "brier", "Brier score", {}, {1, 1}},
                               {"", "accuracy", "share of cells forecast rightly", {}, {2, 1}}}};
    write_records(
        paths.validation(), layout, {{"folds", std::to_string(validation.folds)}},
        [&](Index row, std::span<double> values) {
          const Scores& scores = row == 0 ? validation.model : validation.baseline;
          std::ranges::copy(std::array{scores.log_score(), scores.brier(), scores.accuracy()}, values.begin());
        });
  } catch (const std::runtime_error& error) {
    log.warn(std::string("the scores are not kept for the report: ") + error.what());
  }
}

}  // namespace

Validation validate_study(const Project& project, const ValidationOptions& options, const Communicator& ranks,
                          Log& log) {
  const auto wells = static_cast<int>(count_wells(project.setting.cells));
  if (wells < 2)
    throw InputError({project.study.file.string()},
                     "validation holds out whole wells, and needs at least two inside the grid");
  if (options.subsets > 0 && project.study.model->takes_whole_logs())
    throw InputError({"--subsets"}, "this model takes whole logs, so single cells cannot be hidden from it");
  Validation result{std::min(options.folds, wells), std::ssize(project.setting.cells)};
  const std::map<int, int> fold_of =
      deal_folds(project.setting, result.folds, RandomStream(project.study.seed).child("folds"));
  std::map<int, Validation::OneWell> by_well;
  for (int fold = 0; fold < result.folds; ++fold) {
    const HoldOut trial(project.setting, [&](const LoggedCell& cell) { return fold_of.at(cell.well) == fold; });
    log.note(fmt::format("fold {} of {}: holding out {}", fold + 1, result.folds,
                         counted(count_wells(trial.hidden), "well")));
    Study study = fitted_without(project, trial, fold, ranks, log);
    FitReport unused;
    sample_posterior(study, trial.setting, {}, unused, ranks, log);
    const auto forecasts = trial.forecast(build_from(study.model), options.realizations,
                                          RandomStream(project.study.seed).child("validation").child(fold), ranks);
    for (std::size_t n = 0; n < forecasts.size(); ++n) {
      const LoggedCell& cell = trial.hidden[n];
      Validation::OneWell& well = by_well[cell.well];
      well.name = project.setting.wells.wells[cell.well].name;
      for (Scores* scores : {&result.model, &well.model}) scores->add(forecasts[n], cell.label.facies);
      for (Scores* scores : {&result.baseline, &well.baseline}) scores->add(trial.proportions, cell.label.facies);
    }
  }
  for (const auto& entry : by_well) result.wells.push_back(entry.second);
  if (options.subsets > 0) result.subset_score = score_subsets(project, options, ranks);
  ranks.on_root([&] { keep_scores(project, result, log); });
  return result;
}

}  // namespace cyclothem
