#pragma once

#include <memory>

struct _p_Mat;  // NOLINT(bugprone-reserved-identifier,readability-identifier-naming): PETSc's name for it.

/// Ownership and errors for PETSc, without its headers.
namespace cyclothem::petsc {

/// Starts PETSc on this rank, unless it runs already. Not collective: objects bring their own communicators.
void initialize();

/// Ends PETSc if `initialize` started it.
void finalize();

/// Throws if a PETSc call failed.
void check(int code);

struct Destroy {
  void operator()(_p_Mat* matrix) const;
};

using Matrix = std::unique_ptr<_p_Mat, Destroy>;

}  // namespace cyclothem::petsc
