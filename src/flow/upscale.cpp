#include "flow/upscale.hpp"

#include <Eigen/Eigenvalues>

#include "flow/darcy.hpp"

namespace cyclothem {
namespace {

/// The mean of conductance times the falls of two sets of heads. Where both solve the same equations, this is the mean
/// flux of one along the other's axis, with an error that is only the square of the solver's.
Tensor mean_products(const Medium& medium, const Sides& sides, const std::array<Heads, 3>& heads) {
  std::array<double, 9> sums{};
  for (Index cell = medium.own().first; cell < medium.own().end(); ++cell) {
    const auto faces = medium.faces(cell, sides);
    for (int side = 0; side < 6; ++side) {
      const Medium::Face& face = faces[side];
      if (face.conductance == 0 || (side % 2 == 0 && face.other != Medium::Face::outside)) continue;
      const Point falls = {heads[0].fall(cell, side, face), heads[1].fall(cell, side, face),
                           heads[2].fall(cell, side, face)};
      for (int n = 0; n < 9; ++n) sums[n] += face.conductance * falls[n / 3] * falls[n % 3];
    }
  }
  medium.ranks().sum(sums);
  Tensor tensor{};
  for (int n = 0; n < 9; ++n) tensor[n / 3][n % 3] = sums[n] / medium.volume();
  return tensor;
}

Tensor equivalent_tensor(const Medium& medium, Boundary boundary) {
  if (boundary != Boundary::permeameter) {
    const Side side = boundary == Boundary::linear ? Side::fixed_head : Side::periodic;
    DarcySolver solver(medium, {side, side, side});
    std::array<Heads, 3> heads;
    for (int axis = 0; axis < 3; ++axis) heads[axis] = solver.solve(axis, DarcySolver::Aim::energy);
    return mean_products(medium, {side, side, side}, heads);
  }
  Tensor tensor{};
  for (int axis = 0; axis < 3; ++axis) {
    std::array<Heads, 3> heads = {Heads{0}, Heads{1}, Heads{2}};
    heads[axis] = DarcySolver(medium, permeameter_sides(axis)).solve(axis, DarcySolver::Aim::flux);
    const Tensor products = mean_products(medium, permeameter_sides(axis), heads);
    for (int row = 0; row < 3; ++row) tensor[row][axis] = products[row][axis];
  }
  return tensor;
}

void find_principal_axes(Equivalent& result) {
  Eigen::Matrix3d symmetric;
  for (int n = 0; n < 9; ++n) symmetric(n / 3, n % 3) = (result.tensor[n / 3][n % 3] + result.tensor[n % 3][n / 3]) / 2;
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(symmetric);
  for (int n = 0; n < 3; ++n) {
    const Eigen::Vector3d direction = eigen.eigenvectors().col(2 - n);
    const double sign = direction.maxCoeff() >= -direction.minCoeff() ? 1 : -1;
    result.principal_values[n] = eigen.eigenvalues()[2 - n];
    result.principal_directions[n] = {sign * direction[0], sign * direction[1], sign * direction[2]};
  }
}

}  // namespace

Equivalent upscale(const Medium& medium, Boundary boundary) {
  Equivalent result;
  if (medium.active_share() > 0) result.tensor = equivalent_tensor(medium, boundary);
  find_principal_axes(result);
  for (int axis = 0; axis < 3; ++axis) {
    result.wiener_lower[axis] = medium.active_share() > 1 - 1e-9 ? medium.harmonic_mean()[axis] : 0;
    result.wiener_upper[axis] = medium.arithmetic_mean()[axis] * medium.active_share();
  }
  return result;
}

}  // namespace cyclothem
