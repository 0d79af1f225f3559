#include "field/truncated/stretch.hpp"

#include <algorithm>

namespace cyclothem {

Stretch::Stretch(std::span<const DataCell> all, std::span<const Index> chosen) {
  for (const Index cell : chosen) {
    cells.push_back(all[cell].likelihood);
    values.insert(values.end(), all[cell].values.begin(), all[cell].values.end());
  }
}

std::vector<double> Stretch::present(const WhitenedValues& state) const {
  std::vector<double> own(values.size());
  std::ranges::transform(values, own.begin(), [&](Index value) { return state.values[value]; });
  return own;
}

std::vector<double> Stretch::pulls(const WhitenedValues& state) const {
  std::vector<double> own(values.size());
  std::ranges::transform(values, own.begin(),
                         [&](Index value) { return state.precision.pull_on(value, state.whitened); });
  return own;
}

std::vector<double> Stretch::weights_after(std::span<const float> departures, const WhitenedValues& state) const {
  std::vector<double> moved = present(state);
  std::ranges::transform(moved, departures, moved.begin(), std::plus());
  std::vector<double> weights(cells.size());
  std::span<const double> rest = moved;
  for (std::size_t n = 0; n < cells.size(); ++n) {
    weights[n] = cells[n]->weight_at(rest.first(cells[n]->values()));
    rest = rest.subspan(cells[n]->values());
  }
  return weights;
}

void Stretch::move(std::span<const float> departures, WhitenedValues& state) const {
  if (std::ranges::count(weights_after(departures, state), 0.0) > 0) return;
  for (std::size_t n = 0; n < values.size(); ++n) {
    if (departures[n] == 0) continue;
    state.values[values[n]] += departures[n];
    state.precision.add_change(values[n], departures[n], state.whitened);
  }
}

}  // namespace cyclothem
