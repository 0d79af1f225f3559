#include "workflow/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// The project as it would be with only some of its logged cells.
class Trial {
 public:
  template <class IsHidden>
  Trial(const Project& project, IsHidden is_hidden) : study(project.study), setting(project.setting) {
    setting.cells.clear();
    for (const LoggedCell& cell : project.setting.cells) (is_hidden(cell) ? hidden : setting.cells).push_back(cell);
    const std::size_t facies = study.facies.size();
    std::vector<double> counts(facies);
    for (const LoggedCell& cell : setting.cells) ++counts[cell.label.facies];
    proportions = smoothed_forecast(counts, std::vector(facies, 1 / static_cast<double>(facies)));
  }

  /// For each hidden cell, from the facies that realizations give it. Only the tiles that hold such a cell are filled.
  [[nodiscard]] std::vector<std::vector<double>> forecast(int realizations, const RandomStream& stream,
                                                          const Communicator& ranks) const {
    const Tiling tiling(study.grid);
    std::map<Index, std::vector<std::size_t>> by_tile;
    for (std::size_t n = 0; n < hidden.size(); ++n) by_tile[tiling.number_of(hidden[n].column)].push_back(n);
    Matrix<double> counts(std::ssize(hidden), std::ssize(study.facies));
    ranks.together([&] {
      Log silent;
      const std::unique_ptr<Model> model = make_model(study.model, setting);
      model->prepare(Communicator(), stream.child("set-up"), silent);
      TileValues values(model->variables(), study.grid.nz());
      for (int number = ranks.rank(); number < realizations; number += ranks.size()) {
        model->draw(stream.child(number));
        for (const auto& [tile, cells] : by_tile) {
          values.move_to(tiling[tile]);
          model->fill(values);
          const std::span<const std::uint8_t> facies = values.codes("facies");
          for (const std::size_t n : cells) {
            const std::uint8_t code =
                facies[hidden[n].k * values.tile().columns() + values.tile().offset(hidden[n].column)];
            if (code != no_facies) ++counts(static_cast<Index>(n), code);
          }
        }
      }
    });
    ranks.sum(counts.values());
    std::vector<std::vector<double>> forecasts(hidden.size());
    for (Index n = 0; n < counts.rows(); ++n) forecasts[n] = smoothed_forecast(counts.row(n), proportions);
    return forecasts;
  }

  Study study;
  Setting setting;
  std::vector<LoggedCell> hidden;
  std::vector<double> proportions;
};

/// Deals the wells out in an order that depends on the seed alone.
std::map<int, int> deal_folds(const Project& project, int folds) {
  std::map<std::pair<double, int>, int> shuffled;
  for (const LoggedCell& cell : project.setting.cells)
    shuffled[{RandomStream(project.study.seed).child("folds").uniform(cell.well), cell.well}] = cell.well;
  std::map<int, int> fold_of;
  for (const auto& entry : shuffled) fold_of.emplace(entry.second, static_cast<int>(fold_of.size()) % folds);
  return fold_of;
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
    const auto forecasts =
        Trial(project, is_hidden).forecast(options.realizations, stream.child("forecast").child(subset), ranks);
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

}  // namespace

Validation validate_study(const Project& project, const ValidationOptions& options, const Communicator& ranks,
                          Log& log) {
  const auto wells = static_cast<int>(count_wells(project.setting.cells));
  if (wells < 2)
    throw InputError({project.study.file.string()},
                     "validation holds out whole wells, and needs at least two inside the grid");
  Validation result{std::min(options.folds, wells), std::ssize(project.setting.cells)};
  const std::map<int, int> fold_of = deal_folds(project, result.folds);
  std::map<int, Validation::OneWell> by_well;
  for (int fold = 0; fold < result.folds; ++fold) {
    Trial trial(project, [&](const LoggedCell& cell) { return fold_of.at(cell.well) == fold; });
    log.note(fmt::format("fold {} of {}: holding out {}", fold + 1, result.folds,
                         counted(count_wells(trial.hidden), "well")));
    trial.study.model = project.asked;
    Log silent;
    fit_study(trial.study, trial.setting, false, ranks, silent);
    const auto forecasts =
        trial.forecast(options.realizations, RandomStream(project.study.seed).child("validation").child(fold), ranks);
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
  return result;
}

}  // namespace cyclothem
