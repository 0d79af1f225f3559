#include "field/kriging/shared_iteration.hpp"

#include <petscksp.h>

#include <algorithm>
#include <exception>

#include "parallel/petsc.hpp"

namespace cyclothem {
namespace {

/// What PETSc hands back to the functions that it calls.
struct ShellContext {
  const SharedIteration& system;
  const Communicator& group;
  std::size_t size;
  std::exception_ptr failure;  ///< An exception must not pass through PETSc's C.

  PetscErrorCode apply(const SharedIteration::OwnRows& rows, Vec from, Vec to) {
    try {
      const double* given = nullptr;
      petsc::check(VecGetArrayRead(from, &given));
      const std::vector<double> all = group.concatenate(rows({given, size}));
      petsc::check(VecRestoreArrayRead(from, &given));
      double* result = nullptr;
      petsc::check(VecGetArray(to, &result));
      std::ranges::copy(all, result);
      return VecRestoreArray(to, &result);
    } catch (const std::exception&) {
      failure = std::current_exception();
      return PETSC_ERR_LIB;
    }
  }
};

PetscErrorCode multiply_by_shell(Mat matrix, Vec from, Vec to) {
  void* context = nullptr;
  if (const PetscErrorCode error = MatShellGetContext(matrix, &context); error != 0) return error;
  auto& own = *static_cast<ShellContext*>(context);
  return own.apply(own.system.product, from, to);
}

PetscErrorCode precondition_by_shell(PC preconditioner, Vec from, Vec to) {
  void* context = nullptr;
  if (const PetscErrorCode error = PCShellGetContext(preconditioner, &context); error != 0) return error;
  auto& own = *static_cast<ShellContext*>(context);
  return own.apply(own.system.preconditioner, from, to);
}

/// The ranks stop together, even on processors that round differently.
PetscErrorCode judge_residual(KSP /*solver*/, PetscInt /*iteration*/, PetscReal norm, KSPConvergedReason* reason,
                              void* context) {
  const auto& own = *static_cast<const ShellContext*>(context);
  *reason = own.group.any(!(norm < own.system.tolerance)) ? KSP_CONVERGED_ITERATING : KSP_CONVERGED_ATOL;
  return {};
}

/// The type to which PETSc has a shell's operations cast differs between its versions.
template <class Operation>
void set_shell_product(PetscErrorCode (*set)(Mat, MatOperation, Operation), Mat matrix) {
  petsc::check(set(matrix, MATOP_MULT, reinterpret_cast<Operation>(reinterpret_cast<void (*)()>(multiply_by_shell))));
}

}  // namespace

std::vector<double> solve_by_conjugate_gradients(const SharedIteration& system, std::span<const double> right_side,
                                                 const Communicator& group) {
  using petsc::check;
  petsc::initialize();
  ShellContext context{system, group, right_side.size()};
  const auto size = static_cast<PetscInt>(right_side.size());
  std::vector<double> solution(right_side.size());
  petsc::Vector known;
  petsc::Vector unknown;
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, right_side.data(), known.address()));
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, solution.data(), unknown.address()));
  petsc::Matrix matrix;
  check(MatCreateShell(PETSC_COMM_SELF, size, size, size, size, &context, matrix.address()));
  set_shell_product(MatShellSetOperation, matrix);

  petsc::Solver solver;
  check(KSPCreate(PETSC_COMM_SELF, solver.address()));
  check(KSPSetOperators(solver, matrix, matrix));
  check(KSPSetType(solver, KSPCG));
  check(KSPSetNormType(solver, KSP_NORM_UNPRECONDITIONED));
  check(KSPSetTolerances(solver, 0, system.tolerance, PETSC_DEFAULT, system.most_iterations));
  check(KSPSetConvergenceTest(solver, judge_residual, &context, nullptr));
  PC preconditioner = nullptr;
  check(KSPGetPC(solver, &preconditioner));
  check(PCSetType(preconditioner, PCSHELL));
  check(PCShellSetContext(preconditioner, &context));
  check(PCShellSetApply(preconditioner, precondition_by_shell));

  const PetscErrorCode outcome = KSPSolve(solver, known, unknown);
  if (context.failure) std::rethrow_exception(context.failure);
  check(outcome);
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  check(KSPGetConvergedReason(solver, &reason));
  return reason > 0 ? solution : std::vector<double>();
}

}  // namespace cyclothem
