#pragma once

#include <vector>

#include "core/bounds.hpp"
#include "core/matrix.hpp"
#include "field/covariance/covariance.hpp"

namespace cyclothem {

/// A logged cell, with the bounds that its facies and the trend set on one latent field.
struct BoundedCell {
  Column column;
  Index k = 0;
  Bounds bounds;
};

/// A log likelihood to the second order, near one covariance. Its arguments are each structure's logarithms of the
/// mean lateral and of the vertical scale, the two parts of its elongation, and its variance.
struct LikelihoodExpansion {
  explicit LikelihoodExpansion(Covariance near);

  /// Less its value at `about`. The structures must be of the same types.
  double operator()(const Covariance& covariance) const;

  Covariance about;
  std::vector<double> score;
  Matrix<double> information;
};

/// The probability that a Gaussian field lies within its bounds in all of some cells at once, by expectation
/// propagation (Minka, 2001; Rasmussen and Williams, 2006, sections 3.6 and 5.5). Each bound is stood in for by a
/// measurement with a normal error, such that the value's posterior keeps its mean and variance. The cost is the cube
/// of the cells.
class BoundedLikelihood {
 public:
  /// The cells of a column must follow each other.
  BoundedLikelihood(std::vector<BoundedCell> cells, const Grid& grid);

  /// Takes the measurements one step toward those of the expansion's covariance, and adds this likelihood to it. It
  /// is right once they have settled, which takes about ten steps.
  void add_to(LikelihoodExpansion& expansion);

 private:
  struct Factors;

  [[nodiscard]] Factors factors_of(const Structure& structure) const;
  void refine(Index cell, double weight, double precision);

  std::vector<BoundedCell> cells_;
  double cell_height_;
  Index longest_lag_ = 0;
  std::vector<Index> wells_;   ///< Of each cell.
  std::vector<Point> places_;  ///< Of each well.
  std::vector<double> measured_;
  std::vector<double> error_variances_;
};

}  // namespace cyclothem
