#include "flow/darcy.hpp"

#include <fmt/format.h>
#include <petscksp.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "parallel/petsc.hpp"

namespace cyclothem {
namespace {

using petsc::check;

bool has_option(const char* name) {
  PetscBool given = PETSC_FALSE;
  check(PetscOptionsHasName(nullptr, nullptr, name, &given));
  return given == PETSC_TRUE;
}

void suggest_option(const char* name, const char* value) {
  if (!has_option(name)) check(PetscOptionsSetValue(nullptr, name, value));
}

/// Gives the lowest label among connected own cells to them all. Returns whether any changed.
bool flood_labels(const Medium& medium, const Sides& sides, std::vector<double>& labels) {
  const Range own = medium.own();
  std::vector<bool> seen(medium.padded_size());
  std::vector<Index> body;
  bool changed = false;
  for (Index seed = own.first; seed < own.end(); ++seed) {
    if (seen[seed]) continue;
    seen[seed] = true;
    body.assign(1, seed);
    double lowest = labels[seed];
    for (std::size_t n = 0; n < body.size(); ++n) {
      for (const auto& [conductance, other, reach] : medium.faces(body[n], sides)) {
        if (conductance == 0) continue;
        lowest = std::min(lowest, other == Medium::Face::outside ? -1 : labels[other]);
        if (own.holds(other) && !seen[other]) seen[body.emplace_back(other)] = true;
      }
    }
    for (const Index cell : body) changed |= std::exchange(labels[cell], lowest) != lowest;
  }
  return changed;
}

/// For each cell, the lowest number in its connected body, or −1 if that touches a fixed head.
std::vector<double> label_bodies(const Medium& medium, const Sides& sides) {
  std::vector<double> labels(medium.padded_size());
  if (medium.active_share() > 1 - 1e-12) {
    if (std::ranges::count(sides, Side::fixed_head) > 0) std::ranges::fill(labels, -1);
    return labels;
  }
  for (Index cell = 0; cell < medium.padded_size(); ++cell) labels[cell] = static_cast<double>(medium.number(cell));
  while (medium.ranks().any(flood_labels(medium, sides, labels))) medium.exchange(labels);
  return labels;
}

// A body that touches no fixed head has heads only up to a constant. One of its cells is tied to 0, through which
// nothing then flows. An inactive cell is such a body by itself.
void assemble(const Medium& medium, const Sides& sides, Mat matrix) {
  const std::vector<double> labels = label_bodies(medium, sides);
  const double tie = medium.arithmetic_mean()[0] * medium.volume() / static_cast<double>(medium.all_cells()) /
                     square(medium.spacing(0));
  for (Index cell = medium.own().first; cell < medium.own().end(); ++cell) {
    std::array<PetscInt, 7> columns{static_cast<PetscInt>(medium.number(cell))};
    std::array<PetscScalar, 7> values{labels[cell] == static_cast<double>(columns[0]) ? tie : 0};
    PetscInt count = 1;
    for (const auto& [conductance, other, reach] : medium.faces(cell, sides)) {
      if (conductance == 0 || (other != Medium::Face::outside && medium.number(other) == columns[0])) continue;
      values[0] += conductance;
      if (other == Medium::Face::outside) continue;
      columns[count] = static_cast<PetscInt>(medium.number(other));
      values[count++] = -conductance;
    }
    check(MatSetValues(matrix, 1, columns.data(), count, columns.data(), values.data(), ADD_VALUES));
  }
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  check(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
}

void choose_preconditioner(const Medium& medium, PC preconditioner) {
  const Index thinnest = std::min({medium.cells(0), medium.cells(1), medium.cells(2)});
  if (medium.ranks().size() == 1 && medium.all_cells() * thinnest * thinnest <= 5000) {
    check(PCSetType(preconditioner, PCCHOLESKY));
    check(PCFactorSetMatOrderingType(preconditioner, MATORDERINGND));
    check(PCFactorSetZeroPivot(preconditioner, 1e-300));
    return;
  }
#ifdef PETSC_HAVE_HYPRE
  check(PCSetType(preconditioner, PCHYPRE));
  suggest_option("-pc_hypre_boomeramg_strong_threshold", "0.5");
  suggest_option("-pc_hypre_boomeramg_coarsen_type", "HMIS");
  suggest_option("-pc_hypre_boomeramg_interp_type", "ext+i");
  suggest_option("-pc_hypre_boomeramg_P_max", "4");
  suggest_option("-pc_hypre_boomeramg_agg_nl", "1");
  // One sweep each way keeps the cycle symmetric, at half the traffic with memory that the default has.
  suggest_option("-pc_hypre_boomeramg_no_CF", "true");
  suggest_option("-pc_hypre_boomeramg_relax_type_down", "l1-Gauss-Seidel");
  suggest_option("-pc_hypre_boomeramg_relax_type_up", "backward-l1-Gauss-Seidel");
#else
  check(PCSetType(preconditioner, PCGAMG));
#endif
  suggest_option("-pc_gamg_threshold", "0.01");
}

}  // namespace

struct DarcySolver::State {
  const Medium& medium;
  Sides sides;
  petsc::Matrix matrix;
  petsc::Vector sources;
  petsc::Vector solution;
  petsc::Vector product;
  petsc::Solver solver;

  void set_sources(int axis) const {
    PetscScalar* values = nullptr;
    check(VecGetArray(sources, &values));
    for (Index n = 0; n < medium.own().count; ++n) {
      const auto faces = medium.faces(medium.own().first + n, sides);
      values[n] = 0;
      for (const int side : {2 * axis, 2 * axis + 1}) values[n] -= faces[side].conductance * faces[side].reach;
    }
    check(VecRestoreArray(sources, &values));
  }

  /// The natural norm of the residual is about the root of the error's energy, whatever the contrast. Other methods
  /// lack it.
  void set_tolerance(double energy) const {
    check(KSPSetTolerances(solver, 0, std::sqrt(energy), 1e30, 3000));
    check(KSPSetFromOptions(solver));
    PetscBool is_cg = PETSC_FALSE;
    check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(solver.get()), KSPCG, &is_cg));
    if (is_cg == PETSC_TRUE && !has_option("-ksp_norm_type")) return check(KSPSetNormType(solver, KSP_NORM_NATURAL));
    check(KSPSetTolerances(solver, 1e-12, 1e-300, PETSC_DEFAULT, PETSC_DEFAULT));
    check(KSPSetFromOptions(solver));
  }

  /// Beside PETSc's verdict, the work done on the solution must equal what it dissipates.
  void require_convergence(double least_energy) const {
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt iterations = 0;
    PetscScalar work = 0;
    PetscScalar dissipated = 0;
    check(KSPGetConvergedReason(solver, &reason));
    check(KSPGetIterationNumber(solver, &iterations));
    check(MatMult(matrix, solution, product));
    check(VecDot(solution, sources, &work));
    check(VecDot(solution, product, &dissipated));
    if (reason > 0 && std::abs(work - dissipated) <= 1e-2 * least_energy + 1e-7 * std::abs(work)) return;
    throw std::runtime_error(
        fmt::format("the heads did not converge in {} iterations ({}); PETSC_OPTIONS can tune the solver", iterations,
                    reason > 0 ? "the flows do not balance" : KSPConvergedReasons[reason]));
  }
};

DarcySolver::DarcySolver(const Medium& medium, const Sides& sides) : state_(new State{medium, sides}) {
  if (medium.all_cells() > PETSC_MAX_INT / 8 * static_cast<Index>(std::min(medium.ranks().size(), 8)))
    throw std::runtime_error(
        "the block has more cells than this PETSc can index; use more ranks or blocks, or a PETSc with 64-bit indices");
  petsc::initialize();
  State& state = *state_;
  const auto rows = static_cast<PetscInt>(medium.own().count);
  check(MatCreateAIJ(medium.ranks().handle(), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, std::min<PetscInt>(7, rows),
                     nullptr, 2, nullptr, state.matrix.address()));
  assemble(medium, sides, state.matrix);
  check(MatCreateVecs(state.matrix, state.solution.address(), state.sources.address()));
  check(VecDuplicate(state.sources, state.product.address()));
  check(KSPCreate(medium.ranks().handle(), state.solver.address()));
  check(KSPSetOperators(state.solver, state.matrix, state.matrix));
  check(KSPSetType(state.solver, KSPCG));
  PC preconditioner = nullptr;
  check(KSPGetPC(state.solver, &preconditioner));
  choose_preconditioner(medium, preconditioner);
}

DarcySolver::~DarcySolver() = default;

// The harmonic mean bounds the solution's energy from below. The fluxes in the best conductors need more digits, by the
// ratio of the two means.
Heads DarcySolver::solve(int axis, Aim aim) {
  const State& state = *state_;
  const Medium& medium = state.medium;
  const double least_energy = medium.harmonic_mean()[axis] * medium.active_share() * medium.volume();
  state.set_sources(axis);
  state.set_tolerance(least_energy * (aim == Aim::energy
                                          ? 1e-6
                                          : 1e-11 * medium.harmonic_mean()[axis] / medium.arithmetic_mean()[axis]));
  check(KSPSolve(state.solver, state.sources, state.solution));
  state.require_convergence(least_energy);

  Heads heads{axis, std::vector<double>(medium.padded_size())};
  const PetscScalar* values = nullptr;
  check(VecGetArrayRead(state.solution, &values));
  std::copy_n(values, medium.own().count, &heads.departure[medium.own().first]);
  check(VecRestoreArrayRead(state.solution, &values));
  medium.exchange(heads.departure);
  return heads;
}

Sides permeameter_sides(int axis) {
  Sides sides = {Side::sealed, Side::sealed, Side::sealed};
  sides[axis] = Side::fixed_head;
  return sides;
}

}  // namespace cyclothem
