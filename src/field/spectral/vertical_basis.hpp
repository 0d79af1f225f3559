#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "field/covariance/covariance.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {

/// Modes φ with Σ φ(z) φ(z') equal to a structure's vertical correlation, on a grid's levels under each of several
/// shifts (the views). A separable field is Σ φ(z) · plane(x, y) with independent planes.
class VerticalBasis {
 public:
  VerticalBasis(const Structure& structure, const Grid& grid, std::span<const double> views);

  [[nodiscard]] Index modes() const { return modes_; }
  [[nodiscard]] double memory() const;

  /// levels[z, column] = weight · Σ φ(z) · planes[mode, column], plus what was there if `add`.
  void expand(Index view, double weight, MatrixView<const float> planes, MatrixView<float> levels, bool add) const;
  void expand(Index view, double weight, MatrixView<const double> planes, MatrixView<double> levels, bool add) const;

  /// The transpose: planes[mode, column] += weight · Σ φ(z) · levels[z, column].
  void project(Index view, double weight, MatrixView<const double> levels, MatrixView<double> planes) const;

 private:
  /// Consecutive levels, and the modes that do not vanish on them.
  struct Block {
    Range levels;
    Range modes;
    Matrix<double> values;
    Matrix<float> single;
  };

  Index modes_ = 0;
  std::vector<std::vector<Block>> blocks_;  ///< For each view.
};

}  // namespace cyclothem
