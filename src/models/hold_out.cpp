#include "models/hold_out.hpp"

#include "analysis/scores.hpp"

namespace cyclothem {

HoldOut::HoldOut(const Setting& whole, const std::function<bool(const LoggedCell&)>& is_hidden) : setting(whole) {
  setting.cells.clear();
  for (const LoggedCell& cell : whole.cells) (is_hidden(cell) ? hidden : setting.cells).push_back(cell);
  const std::size_t facies = setting.names.facies.size();
  std::vector<double> counts(facies);
  for (const LoggedCell& cell : setting.cells) ++counts[cell.label.facies];
  proportions = smoothed_forecast(counts, std::vector(facies, 1 / static_cast<double>(facies)));
}

// Only the tiles that hold a hidden cell are filled.
std::vector<std::vector<double>> HoldOut::forecast(const Build& build, int realizations, const RandomStream& stream,
                                                   const Communicator& ranks) const {
  const Tiling tiling(setting.grid());
  std::map<Index, std::vector<Index>> by_tile;
  for (Index n = 0; n < std::ssize(hidden); ++n) by_tile[tiling.number_of(hidden[n].column)].push_back(n);
  Matrix<double> counts(std::ssize(hidden), std::ssize(proportions));
  ranks.together([&] {
    Log silent;
    const std::unique_ptr<Model> model = build(setting);
    model->prepare(Communicator(), stream.child("set-up"), silent);
    TileValues values(model->variables(), setting.grid().nz());
    for (int number = ranks.rank(); number < realizations; number += ranks.size()) {
      model->choose(number % setting.realizations);
      model->draw(stream.child(number));
      for (const auto& [tile, cells] : by_tile) {
        values.move_to(tiling[tile]);
        model->fill(values);
        const std::span<const std::uint8_t> facies = values.codes("facies");
        for (const Index n : cells) {
          const std::uint8_t code =
              facies[hidden[n].k * values.tile().columns() + values.tile().offset(hidden[n].column)];
          if (code != no_facies) ++counts(n, code);
        }
      }
    }
  });
  ranks.sum(counts.values());
  std::vector<std::vector<double>> forecasts(hidden.size());
  for (Index n = 0; n < counts.rows(); ++n) forecasts[n] = smoothed_forecast(counts.row(n), proportions);
  return forecasts;
}

std::map<int, int> deal_folds(const Setting& setting, int folds, const RandomStream& stream) {
  std::map<std::pair<double, int>, int> shuffled;
  for (const LoggedCell& cell : setting.cells) shuffled[{stream.uniform(cell.well), cell.well}] = cell.well;
  std::map<int, int> fold_of;
  for (const auto& entry : shuffled) fold_of.emplace(entry.second, static_cast<int>(fold_of.size()) % folds);
  return fold_of;
}

}  // namespace cyclothem
