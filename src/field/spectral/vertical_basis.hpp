#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "field/covariance/covariance.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {

/// Modes φ with Σ φ(z) φ(z') equal to a structure's vertical correlation, on a grid's levels under each of several
/// shifts (the views). A separable field is Σ φ(z) · plane(x, y) with independent planes.
///
/// The modes are a factor of the correlation matrix: of low rank where it is smooth, and banded on tall grids. That of
/// a *Markov* correlation, ρ^|k − l|, is never stored: level k is ρ · level (k − 1) + √(1 − ρ²) · plane k.
class VerticalBasis {
 public:
  /// An exponential correlation without a cosine, in one view, is taken as Markov if that is allowed.
  VerticalBasis(const Structure& structure, const Grid& grid, std::span<const double> views, bool allow_markov = false);

  [[nodiscard]] Index modes() const { return modes_; }
  [[nodiscard]] double memory() const;
  [[nodiscard]] bool is_markov() const { return blocks_.empty(); }
  /// Between neighbouring levels: a Markov basis' ρ.
  [[nodiscard]] double level_correlation() const { return level_correlation_; }

  /// levels[z, column] = weight · Σ φ(z) · planes[mode, column], plus what was there if `add`. A Markov basis takes any
  /// number of levels, with as many planes.
  void expand(Index view, double weight, MatrixView<const float> planes, MatrixView<float> levels, bool add) const;
  void expand(Index view, double weight, MatrixView<const double> planes, MatrixView<double> levels, bool add) const;

  /// The transpose, for a basis that is not Markov: planes[mode, column] += weight · Σ φ(z) · levels[z, column].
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
  double level_correlation_;
  std::vector<std::vector<Block>> blocks_;  ///< For each view.
};

}  // namespace cyclothem
