#pragma once

#include <memory>
#include <vector>

#include "flow/medium.hpp"

namespace cyclothem {

/// The heads under a mean gradient of −1 along one axis, kept as their departure from that plane.
struct Heads {
  int axis = 0;
  std::vector<double> departure;  ///< Empty for none.

  /// The fall of head out through one of a cell's six faces.
  [[nodiscard]] double fall(Index cell, int side, const Medium::Face& face) const {
    const double plane = side / 2 == axis ? face.reach : 0;
    if (departure.empty()) return plane;
    return departure[cell] - (face.other == Medium::Face::outside ? 0 : departure[face.other]) + plane;
  }
};

/// Steady Darcy flow by two-point finite volumes. Conjugate gradients solve it, with algebraic multigrid or, for a
/// small block, a Cholesky factor. PETSc's options override either. Every method is collective over the medium's ranks.
class DarcySolver {
 public:
  /// What must be accurate: the dissipated energy, which converges twice as fast, or the flux in every cell.
  enum class Aim { energy, flux };

  DarcySolver(const Medium& medium, const Sides& sides);
  ~DarcySolver();
  DarcySolver(const DarcySolver&) = delete;
  DarcySolver& operator=(const DarcySolver&) = delete;

  /// Throws unless it converges.
  [[nodiscard]] Heads solve(int axis, Aim aim);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Fixed heads on one axis, and the other faces sealed.
Sides permeameter_sides(int axis);

}  // namespace cyclothem
