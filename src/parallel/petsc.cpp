#include "parallel/petsc.hpp"

#include <petscksp.h>

#include <stdexcept>
#include <string>

namespace cyclothem::petsc {
namespace {

bool may_start = false;
bool started_here = false;

}  // namespace

void allow_start() { may_start = true; }

void initialize() {
  PetscBool running = PETSC_FALSE;
  check(PetscInitialized(&running));
  if (running == PETSC_TRUE) return;
  if (!may_start) throw std::logic_error("PETSc is needed, but a library must leave its start to the program");
  PETSC_COMM_WORLD = MPI_COMM_SELF;
  check(PetscOptionsSetValue(nullptr, "-no_signal_handler", "true"));
  check(PetscInitializeNoArguments());
  check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  started_here = true;
}

void finalize() {
  if (started_here) static_cast<void>(PetscFinalize());
  started_here = false;
}

void check(int code) {
  if (code == 0) return;
  const char* text = nullptr;
  static_cast<void>(PetscErrorMessage(static_cast<PetscErrorCode>(code), &text, nullptr));
  throw std::runtime_error(std::string("PETSc failed: ") + (text != nullptr ? text : "unknown error"));
}

void destroy(Mat matrix) { static_cast<void>(MatDestroy(&matrix)); }
void destroy(Vec vector) { static_cast<void>(VecDestroy(&vector)); }
void destroy(KSP solver) { static_cast<void>(KSPDestroy(&solver)); }

}  // namespace cyclothem::petsc
