#include "parallel/session.hpp"

#include <mpi.h>

#include <cstdlib>

#include "parallel/petsc.hpp"

namespace cyclothem {

Session::Session(int& argc, char**& argv) {
  const auto has = [](const char* name) { return std::getenv(name) != nullptr; };
  if (!has("OMPI_COMM_WORLD_SIZE") && !has("PMIX_RANK") && !has("PMI_RANK") && !has("SLURM_STEP_ID")) {
    // Alone, Open MPI needs neither its daemon nor a search for networks, which take most of its start.
    ::setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    ::setenv("OMPI_MCA_pml", "ob1", 0);
    ::setenv("OMPI_MCA_btl", "self", 0);
  }
  MPI_Init(&argc, &argv);
}

Session::~Session() {
  petsc::finalize();
  MPI_Finalize();
}

}  // namespace cyclothem
