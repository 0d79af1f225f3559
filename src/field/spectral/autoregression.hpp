#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/matrix.hpp"
#include "field/covariance/covariance.hpp"

namespace cyclothem {

/// A vertical correlation that is *Markov*, so that a recursion over the levels stands for its matrix and its factor.
///
/// Levels n apart have the correlation (1 + a n) ρⁿ. With a = 0 that is the exponential, of the first order. With
/// ρ = exp(−a) it is Matérn's of smoothness 3/2, of the second, whose state has a rate beside the value:
///
///     value ← ρ (value + a · rate) + g₀ · innovation        rate ← ρ · rate + g₁ · innovation
///
/// The gains g of each level are those of the Kalman filter, so the recursion is the matrix's Cholesky factor
/// (Foreman-Mackey, Agol, Ambikasaran and Angus, 2017).
class Autoregression {
 public:
  /// Nothing for another correlation, or for one with a cosine.
  static std::optional<Autoregression> of(const Structure& structure, const Grid& grid);

  [[nodiscard]] Index order() const { return slope_ == 0 ? 1 : 2; }
  [[nodiscard]] double ratio() const { return ratio_; }  ///< ρ

  /// Takes `state`, [order, column], up to level k. It starts as zeros, and its first row is weight · the field.
  void step(Index k, double weight, const float* innovations, MatrixView<float> state) const;
  void step(Index k, double weight, const double* innovations, MatrixView<double> state) const;

  /// field[k] += Σ correlation(k − l) · sums[l], by one recursion upward and one downward. `sums` has two rows more
  /// than the field, as scratch.
  void add_correlated(MatrixView<float> sums, MatrixView<float> field) const;

 private:
  Autoregression(double ratio, double slope, Index levels);

  double ratio_;
  double slope_;                              ///< a
  std::vector<std::array<double, 2>> gains_;  ///< For each level.
};

}  // namespace cyclothem
