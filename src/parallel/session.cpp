#include "parallel/session.hpp"

#include <mpi.h>

#include <cstdlib>
#include <map>
#include <string>

#include "parallel/petsc.hpp"

namespace cyclothem {

Session::Session(int& argc, char**& argv) {
  const auto has = [](const char* name) { return std::getenv(name) != nullptr; };
  const bool alone = !has("OMPI_COMM_WORLD_SIZE") && !has("PMIX_RANK") && !has("PMI_RANK") && !has("SLURM_STEP_ID");
  // Alone, Open MPI needs neither its daemon nor a search for networks, which take most of its start.
  std::map<std::string, const char*> settings = {
      {"OMPI_MCA_ess_singleton_isolated", "1"}, {"OMPI_MCA_pml", "ob1"}, {"OMPI_MCA_btl", "self"}};
  std::erase_if(settings, [&](const auto& setting) { return !alone || has(setting.first.c_str()); });
  for (const auto& [name, value] : settings) ::setenv(name.c_str(), value, 0);
  MPI_Init(&argc, &argv);
  for (const auto& setting : settings) ::unsetenv(setting.first.c_str());  // A hook must not inherit them.
}

Session::~Session() {
  petsc::finalize();
  MPI_Finalize();
}

}  // namespace cyclothem
