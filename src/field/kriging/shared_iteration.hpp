#pragma once

#include <functional>
#include <span>
#include <vector>

#include "parallel/communicator.hpp"

namespace cyclothem {

/// A symmetric positive definite system whose rows are shared out among ranks, in their order.
struct SharedIteration {
  /// Takes a whole vector, and gives this rank's rows of an operator's product with it.
  using OwnRows = std::function<std::vector<double>(std::span<const double>)>;

  OwnRows product;
  OwnRows preconditioner;
  double tolerance = 0;  ///< For the Euclidean norm of the residual.
  int most_iterations = 0;
};

/// By PETSc's conjugate gradients, with shells for both operators. Returns nothing if they stall. Collective.
///
/// The operators take nearly all the work and memory, and only they are distributed. Each rank has the whole vectors,
/// since PETSc's sums over distributed ones would round otherwise on each number of ranks.
std::vector<double> solve_by_conjugate_gradients(const SharedIteration& system, std::span<const double> right_side,
                                                 const Communicator& group);

}  // namespace cyclothem
