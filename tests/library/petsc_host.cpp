// A program that uses PETSc itself, and starts it while it has a Simulator. Usage: petsc_host STUDY

#include <petscsys.h>

#include <cyclothem/cyclothem.hpp>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  PetscBool started_by_library = PETSC_FALSE;
  int world = MPI_UNEQUAL;
  if (argc == 2) {
    cyclothem::Simulator simulator(argv[1], MPI_COMM_WORLD, {"realizations=2"});
    simulator.run([](const cyclothem::Realization& /*one*/) {});
    PetscCall(PetscInitialized(&started_by_library));
    PetscCall(PetscInitializeNoArguments());
    simulator.run([](const cyclothem::Realization& /*one*/) {});
    MPI_Comm_compare(PETSC_COMM_WORLD, MPI_COMM_WORLD, &world);
    PetscCall(PetscFinalize());
  }
  MPI_Finalize();
  return started_by_library == PETSC_FALSE && world == MPI_IDENT ? 0 : 1;
}
