#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "models/model.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// The facies' proportions in each cell. Overprints' shares that vary take the same form.
class Trend {
 public:
  /// [z, facies]
  explicit Trend(Matrix<double> curve) : curve_(std::move(curve)) {}

  /// `on_tile` gives [z · columns + column of the tile, facies].
  explicit Trend(std::function<Matrix<double>(const Tile&)> on_tile) : on_tile_(std::move(on_tile)) {}

  [[nodiscard]] bool varies_laterally() const { return static_cast<bool>(on_tile_); }

  [[nodiscard]] bool constant() const;

  /// [z, facies]
  [[nodiscard]] Matrix<double> in_column(const Column& column) const {
    return on_tile_ ? on_tile_({column.i, column.j, 1, 1}) : curve_;
  }

  /// [cell, facies]
  [[nodiscard]] Matrix<double> at(std::span<const LoggedCell> cells) const;

  /// [z · columns + column of the tile, facies]
  [[nodiscard]] Matrix<double> on_tile(const Tile& tile) const;

  /// Of its values in all cells.
  [[nodiscard]] std::uint64_t fingerprint(const Grid& grid) const;

 private:
  Matrix<double> curve_;
  std::function<Matrix<double>(const Tile&)> on_tile_;
};

Trend constant_trend(std::span<const double> proportions, const Grid& grid);

/// `smoothed_proportion_curve`, kriged laterally at this scale unless it is 0. There must be cells.
Trend moving_average_trend(std::span<const LoggedCell> cells, const Grid& grid, Index facies, double window,
                           double scale);

/// The study's trend, or its constant proportions.
Trend make_trend(const PlurigaussianSpec& spec, const Setting& setting);

/// The logged cells' proportions in a moving window of this height. A level with no cell in reach takes the nearest
/// level's that has one.
Matrix<double> smoothed_proportion_curve(std::span<const LoggedCell> cells, const Grid& grid, Index facies,
                                         double window);

}  // namespace cyclothem
