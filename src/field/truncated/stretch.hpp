#pragma once

#include <span>
#include <vector>

#include "field/truncated/log_stretches.hpp"
#include "field/truncated/precision_factor.hpp"

namespace cyclothem {

/// All values, with their whitened form kept up to date.
struct WhitenedValues {
  WhitenedValues(const PrecisionFactor& factor, std::span<double> all)
      : precision(factor), values(all), whitened(factor.whiten(all)) {}

  const PrecisionFactor& precision;
  std::span<double> values;
  std::vector<float> whitened;
};

/// Some cells whose values are redrawn together.
struct Stretch {
  Stretch(std::span<const DataCell> all, std::span<const Index> chosen);

  [[nodiscard]] std::vector<double> present(const WhitenedValues& state) const;
  /// Its entries of the precision times all values.
  [[nodiscard]] std::vector<double> pulls(const WhitenedValues& state) const;
  /// The weight that each cell's logs give its values after some departures.
  [[nodiscard]] std::vector<double> weights_after(std::span<const float> departures, const WhitenedValues& state) const;
  /// Does nothing if a cell would have no weight. Particles are weighed in single precision, which can let one through
  /// that lies just past an edge.
  void move(std::span<const float> departures, WhitenedValues& state) const;

  std::vector<const PiecewiseLikelihood*> cells;  ///< Each takes the next values.
  std::vector<Index> values;
};

}  // namespace cyclothem
