#include "parallel/session.hpp"

#include <mpi.h>

#include <cstdlib>
#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "parallel/petsc.hpp"

namespace cyclothem {
namespace {

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

bool has_launcher() {
  return is_set("OMPI_COMM_WORLD_SIZE") || is_set("PMIX_RANK") || is_set("PMI_RANK") || is_set("SLURM_STEP_ID");
}

/// The environment in which a process without a launcher starts MPI. It is undone afterwards, so no hook inherits it.
class SingletonEnvironment {
 public:
  SingletonEnvironment() {
    // Open MPI then needs neither its daemon nor a search for networks, which take most of its start.
    const std::map<std::string, std::string> defaults = {
        {"OMPI_MCA_ess_singleton_isolated", "1"}, {"OMPI_MCA_pml", "ob1"}, {"OMPI_MCA_btl", "self"}};
    for (const auto& [name, value] : defaults) {
      if (!is_set(name.c_str())) set(name, value);
    }
    // Open MPI gives all of a user's lone processes one session folder, and one that ends removes it under one that
    // starts. So each gets a temporary folder of its own.
    const char* base = std::getenv("TMPDIR");
    std::string folder = std::string(base != nullptr && *base != '\0' ? base : "/tmp") + "/cyclothem-XXXXXX";
    if (::mkdtemp(folder.data()) == nullptr) return;
    folder_ = folder;
    set("TMPDIR", folder);
  }

  ~SingletonEnvironment() {
    for (const auto& [name, value] : before_)
      value ? ::setenv(name.c_str(), value->c_str(), 1) : ::unsetenv(name.c_str());
    // A lone process keeps nothing there that it needs later, and a killed run could not remove it.
    std::error_code ignored;
    if (!folder_.empty()) std::filesystem::remove_all(folder_, ignored);
  }

  SingletonEnvironment(const SingletonEnvironment&) = delete;
  SingletonEnvironment& operator=(const SingletonEnvironment&) = delete;

 private:
  void set(const std::string& name, const std::string& value) {
    const char* old = std::getenv(name.c_str());
    before_[name] = old != nullptr ? std::optional<std::string>(old) : std::nullopt;
    ::setenv(name.c_str(), value.c_str(), 1);
  }

  std::map<std::string, std::optional<std::string>> before_;
  std::filesystem::path folder_;
};

}  // namespace

Session::Session(int& argc, char**& argv) {
  std::optional<SingletonEnvironment> environment;
  if (!has_launcher()) environment.emplace();
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);  // The threads that renew leases do not call MPI.
  petsc::allow_start();
}

Session::~Session() {
  petsc::finalize();
  MPI_Finalize();
}

}  // namespace cyclothem
