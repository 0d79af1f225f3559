#include "parallel/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>
#include <random>
#include <string_view>
#include <system_error>
#include <thread>
#include <utility>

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

std::vector<std::string> clean_environment() {
  std::vector<std::string> kept;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!is_from_launcher(*variable)) kept.emplace_back(*variable);
  }
  return kept;
}

std::vector<char*> null_terminated(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

/// Starts a process as the leader of a new process group. It reads the descriptor `input`, or nothing if that is -1.
/// Returns the system's error, or 0.
int spawn(ProcessRequest request, std::vector<std::string> environment, int input, pid_t& child) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  input < 0 ? posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0)
            : posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  std::error_code no_listing;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", no_listing)) {
    if (const int descriptor = std::stoi(entry.path().filename()); descriptor > STDERR_FILENO)
      posix_spawn_file_actions_addclose(&actions, descriptor);
  }
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, request.output.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, request.errors.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
  posix_spawn_file_actions_addchdir_np(&actions, request.folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all_signals;
  sigfillset(&all_signals);
  posix_spawnattr_setsigdefault(&attributes, &all_signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  const std::vector<char*> words = null_terminated(request.words);
  const int error =
      posix_spawnp(&child, words.front(), &actions, &attributes, words.data(), null_terminated(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

int reap(pid_t child) {
  int status = 0;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

/// Reads the id of a process group, and waits for the end of its input. It then sends the group SIGTERM, and within
/// about 2 s SIGKILL. Descendants that have left the group, as under setsid, timeout or mpirun, are known by the
/// variable $1 in their environment.
constexpr const char* watchdog_script = R"sh(trap '' HUP INT TERM USR1 USR2
mark=$1
marked() { grep -lszxF "$mark" /proc/[0-9]*/environ | cut -d/ -f3; }
read -r group && read -r _
[ -z "$group" ] || kill -s TERM -- "-$group"
for _ in 1 2 3 4 5 6 7 8; do [ -n "$(marked)" ] && sleep 0.25 || break; done
[ -z "$group" ] || kill -s KILL -- "-$group"
for _ in 1 2 3 4 5 6 7 8; do left=$(marked); [ -n "$left" ] || break; kill -s KILL $left; done
)sh";

/// A shell that ends a child and its descendants when this process asks it to, or dies. It waits on a socket, which the
/// kernel closes however this process ends. It is no fork of this process, since MPI's networks do not bear one.
class Watchdog {
 public:
  Watchdog() : mark_(fmt::format("CYCLOTHEM_CALL_{:08x}{:08x}=1", std::random_device()(), std::random_device()())) {
    std::array<int, 2> ends{};
    int error = ::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0 ? 0 : errno;
    if (error == 0) {
      error = spawn({{"/bin/sh", "-c", watchdog_script, "cyclothem-watchdog", mark_}, "/", "/dev/null", "/dev/null"},
                    {"PATH=/usr/bin:/bin"}, ends[0], shell_);
      ::close(ends[0]);
      socket_ = ends[1];
      if (error != 0) ::close(socket_);
    }
    if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start /bin/sh");
  }

  /// Dismisses the shell, which then ends nothing.
  ~Watchdog() {
    if (socket_ < 0) return;
    ::kill(shell_, SIGKILL);
    end_child();
  }

  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

  /// The entry that the child's environment must have.
  [[nodiscard]] const std::string& mark() const { return mark_; }

  void watch(pid_t child) const {
    const std::string line = fmt::format("{}\n", child);
    ::send(socket_, line.data(), line.size(), MSG_NOSIGNAL);
  }

  /// Returns when the shell has done its work.
  void end_child() {
    ::close(std::exchange(socket_, -1));
    reap(shell_);
  }

 private:
  std::string mark_;
  pid_t shell_ = 0;
  int socket_ = -1;
};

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

ProcessEnd run_process(const ProcessRequest& request) {
  Watchdog watchdog;
  std::vector<std::string> environment = clean_environment();
  environment.push_back(watchdog.mark());
  pid_t child = 0;
  if (const int error = spawn(request, environment, -1, child); error != 0)
    return {false, fmt::format("could not start {}: {}", quote(request.words.front()), std::strerror(error))};
  watchdog.watch(child);
  const bool ended =
      wait_for_end(child, [&](double seconds) { return seconds > request.most_seconds || request.interrupted(); });
  if (!ended) {
    watchdog.end_child();
    ::kill(-child, SIGKILL);  // In case something has killed the watchdog.
  }
  const int status = reap(child);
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
