#pragma once

#include <array>
#include <vector>

#include "regrid/integrals.hpp"
#include "regrid/overlap.hpp"

namespace cyclothem {

/// Steady flow through one cell of a simulation grid, with fixed heads on two faces and the others sealed.
///
/// The sites of its lattice, in each layer, are two-point finite volumes, of unequal widths. A realization needs many
/// thousands of these small solves, for which PETSc's set-up would cost more than the solve. So they are done here, by
/// conjugate gradients with an incomplete Cholesky factor.
class Permeameter {
 public:
  /// Stacks that share a site stand side by side, so it takes their arithmetic mean along the third axis, and their
  /// self-consistent mean along the others. An empty site, as in a corner of the box around a polygon, continues the
  /// one beside it across the flow, so that barriers still reach across. The cell's parts must hold some volume.
  Permeameter(const Overlap& overlap, Index cell, const Integrals* parts);

  /// The equivalent conductivity. NaN if the cell, or its filled part, is too small for single precision to hold its
  /// size. Throws if the heads do not converge.
  [[nodiscard]] double conductivity(int axis) const;

 private:
  [[nodiscard]] Index size() const { return shape_[0] * shape_[1] * shape_[2]; }
  /// Gives empty sites the values of a neighbour along a lateral axis.
  void continue_along(int axis, std::vector<Point>& sites) const;

  std::array<Index, 3> shape_{};  ///< Without the slices that hold nothing. The first axis runs fastest.
  std::array<std::vector<double>, 3> widths_;
  std::vector<Point> conductivities_;  ///< 0 in an empty site.
};

}  // namespace cyclothem
