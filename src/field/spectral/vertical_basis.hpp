#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "field/covariance/covariance.hpp"
#include "field/spectral/autoregression.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {

/// Modes φ with Σ φ(z) φ(z') equal to a structure's vertical correlation, on a grid's levels under each of several
/// shifts (the views). A separable field is Σ φ(z) · plane(x, y) with independent planes.
///
/// The modes are a factor of the correlation matrix: of low rank where it is smooth, and banded on tall grids. That of
/// a *Markov* correlation is never stored, but applied as an Autoregression.
class VerticalBasis {
 public:
  /// A Markov correlation in one view is taken as such, if that is allowed.
  VerticalBasis(const Structure& structure, const Grid& grid, std::span<const double> views, bool allow_markov = false);

  [[nodiscard]] Index modes() const { return modes_; }
  [[nodiscard]] double memory() const;
  [[nodiscard]] bool is_markov() const { return autoregression_.has_value(); }
  [[nodiscard]] const Autoregression& autoregression() const { return autoregression_.value(); }

  /// levels[z, column] = weight · Σ φ(z) · planes[mode, column], plus what was there if `add`. A Markov basis takes
  /// fewer levels too, with as many planes.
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
  std::optional<Autoregression> autoregression_;
  std::vector<std::vector<Block>> blocks_;  ///< For each view.
};

}  // namespace cyclothem
