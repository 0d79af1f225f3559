#include "models/hold_out.hpp"

#include <set>

#include "analysis/scores.hpp"

namespace cyclothem {

HoldOut::HoldOut(const Setting& whole, const std::function<bool(const LoggedCell&)>& is_hidden) : setting(whole) {
  setting.cells.clear();
  for (const LoggedCell& cell : whole.cells) (is_hidden(cell) ? hidden : setting.cells).push_back(cell);
  std::set<int> gone;
  for (const LoggedCell& cell : hidden) gone.insert(cell.well);
  for (const LoggedCell& cell : setting.cells) gone.erase(cell.well);
  std::erase_if(setting.soft, [&](const LoggedCell& cell) {
    return gone.contains(cell.well) || !at_same_place(hidden, cell).empty();
  });
  const std::size_t facies = setting.names.facies.size();
  std::vector<double> counts(facies);
  for (const LoggedCell& cell : setting.cells) ++counts[cell.label.facies];
  proportions = smoothed_forecast(counts, std::vector(facies, 1 / static_cast<double>(facies)));
}

// Only the tiles that hold a hidden cell are filled.
Matrix<std::uint8_t> HoldOut::simulate(const Build& build, int realizations, const RandomStream& stream,
                                       const Communicator& ranks) const {
  const Tiling tiling(setting.grid());
  std::map<Index, std::vector<Index>> by_tile;
  for (Index n = 0; n < std::ssize(hidden); ++n) by_tile[tiling.number_of(hidden[n].column)].push_back(n);
  const Range own = share_of(realizations, ranks.rank(), ranks.size());
  Matrix<std::uint8_t> made(own.count, std::ssize(hidden));
  ranks.together([&] {
    Log silent;
    const std::unique_ptr<Model> model = build(setting);
    model->prepare(Communicator(), stream.child("set-up"), silent);
    TileValues values(model->variables(), setting.grid().nz());
    for (Index number = own.first; number < own.end(); ++number) {
      model->choose(number);
      model->draw(stream.child(number));
      for (const auto& [tile, cells] : by_tile) {
        values.move_to(tiling[tile]);
        model->fill(values);
        const std::span<const std::uint8_t> facies = values.codes("facies");
        for (const Index n : cells)
          made(number - own.first, n) =
              facies[hidden[n].k * values.tile().columns() + values.tile().offset(hidden[n].column)];
      }
    }
  });
  const std::vector<char> gathered = ranks.gather(std::vector<char>(made.values().begin(), made.values().end()));
  std::string bytes(gathered.begin(), gathered.end());
  ranks.broadcast(bytes);
  Matrix<std::uint8_t> all(realizations, std::ssize(hidden));
  std::ranges::copy(bytes, all.values().begin());
  return all;
}

std::vector<std::vector<double>> HoldOut::forecast(const Matrix<std::uint8_t>& simulated) const {
  std::vector<std::vector<double>> forecasts(hidden.size());
  for (Index n = 0; n < simulated.columns(); ++n) {
    std::vector<double> counts(proportions.size());
    for (const std::uint8_t code : column_of(simulated, n)) {
      if (code != no_facies) ++counts[code];
    }
    forecasts[n] = smoothed_forecast(counts, proportions);
  }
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
