#include "parallel/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>
#include <string_view>
#include <thread>

#include "core/stopwatch.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

/// Settings of MPI that the user made pass on. What a launcher set to tell a rank of its job does not.
bool is_from_launcher(std::string_view variable) {
  const auto starts = [&](std::initializer_list<std::string_view> prefixes) {
    return std::ranges::any_of(prefixes, [&](std::string_view prefix) { return variable.starts_with(prefix); });
  };
  if (starts({"OMPI_MCA_"}))
    return starts({"OMPI_MCA_ess", "OMPI_MCA_orte_", "OMPI_MCA_pmix", "OMPI_MCA_initial_wdir", "OMPI_MCA_num_procs",
                   "OMPI_MCA_mpi_oversubscribe", "OMPI_MCA_shmem_RUNTIME"});
  if (starts({"OMPI_ALLOW_"})) return false;
  return starts({"OMPI_", "ORTE_", "PMIX_", "PMI_", "HYDRA_CONTROL", "SLURM_STEP", "SLURM_PMIX", "SLURM_PROCID",
                 "SLURM_LOCALID", "SLURM_CPU_BIND"});
}

std::vector<char*> clean_environment() {
  std::vector<char*> kept;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!is_from_launcher(*variable)) kept.push_back(*variable);
  }
  kept.push_back(nullptr);
  return kept;
}

/// Returns the system's error, or 0.
int spawn(ProcessRequest& request, pid_t& child) {
  std::vector<char*> words(request.words.size() + 1);
  std::ranges::transform(request.words, words.begin(), [](std::string& word) { return word.data(); });
  std::vector<char*> environment = clean_environment();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  std::error_code no_listing;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", no_listing)) {
    if (const int descriptor = std::stoi(entry.path().filename()); descriptor > STDERR_FILENO)
      posix_spawn_file_actions_addclose(&actions, descriptor);
  }
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, request.output.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, request.errors.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
  posix_spawn_file_actions_addchdir_np(&actions, request.folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all_signals;
  sigfillset(&all_signals);
  posix_spawnattr_setsigdefault(&attributes, &all_signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  const int error = posix_spawnp(&child, words.front(), &actions, &attributes, words.data(), environment.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

/// Leaves the child unreaped, so that its process group's number stays its own. False if `give_up` came first.
bool wait_for_end(pid_t child, const std::function<bool(double)>& give_up) {
  for (const Stopwatch clock; !give_up(clock.seconds());) {
    siginfo_t state{};
    if (::waitid(P_PID, child, &state, WEXITED | WNOHANG | WNOWAIT) != 0 || state.si_pid != 0) return true;
    std::this_thread::sleep_for(std::chrono::duration<double>(std::clamp(clock.seconds() / 20, 2e-4, 0.05)));
  }
  return false;
}

}  // namespace

ProcessEnd run_process(ProcessRequest request) {
  pid_t child = 0;
  if (const int error = spawn(request, child); error != 0)
    return {false, fmt::format("could not start {}: {}", quote(request.words.front()), std::strerror(error))};
  const bool ended =
      wait_for_end(child, [&](double seconds) { return seconds > request.most_seconds || request.interrupted(); });
  if (!ended) {
    ::kill(-child, SIGTERM);
    wait_for_end(child, [](double seconds) { return seconds > 3; });
    ::kill(-child, SIGKILL);
  }
  int status = 0;
  ::waitpid(child, &status, 0);
  if (ended && status == 0) return {};
  if (!ended) return {request.interrupted(), "ran past its limit of " + format_duration(request.most_seconds)};
  return {request.interrupted(), WIFEXITED(status) ? fmt::format("ended with status {}", WEXITSTATUS(status))
                                                   : fmt::format("was ended by signal {}", WTERMSIG(status))};
}

std::string last_bytes(const std::filesystem::path& path, Index most) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::string bytes(std::clamp<Index>(file.tellg(), 0, most), '\0');
  file.seekg(-std::ssize(bytes), std::ios::end).read(bytes.data(), std::ssize(bytes));
  bytes.erase(bytes.find_last_not_of(" \t\r\n") + 1);
  return bytes;
}

}  // namespace cyclothem
