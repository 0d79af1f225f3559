#pragma once

#include <array>
#include <vector>

#include "regrid/lattice.hpp"

namespace cyclothem {

/// Steady flow through one cell of a simulation grid, with fixed heads on two faces and the others sealed.
///
/// The lattice's sites are two-point finite volumes, of unequal widths. A realization needs many thousands of these
/// small solves, for which PETSc's set-up would cost more than the solve. So they are done here, by conjugate gradients
/// with an incomplete Cholesky factor.
class Permeameter {
 public:
  /// A site that several of the study's cells share takes the geometric mean of its Wiener bounds. An empty one, as in
  /// a corner of the box around a polygon, continues the nearest one of its layer, so that barriers still reach across.
  /// The lattice must hold some volume.
  explicit Permeameter(const Lattice& lattice);

  /// The equivalent conductivity. Throws if the heads do not converge.
  [[nodiscard]] double conductivity(int axis) const;

 private:
  [[nodiscard]] Index size() const { return shape_[0] * shape_[1] * shape_[2]; }
  void continue_into_empty_sites();

  std::array<Index, 3> shape_{};  ///< Without the slices that hold nothing. The first axis runs fastest.
  std::array<std::vector<double>, 3> widths_;
  std::vector<Point> conductivities_;  ///< 0 in an empty site.
};

}  // namespace cyclothem
