#pragma once

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <nlohmann/json.hpp>
#include <thread>

#include "support/samples.hpp"
#include "support/scratch.hpp"

namespace cyclothem {

using Words = std::vector<std::string>;

struct Outcome {
  int status = 0;  ///< Minus the signal, if one ended the process.
  std::string out;
  std::string err;
};

/// The program as a child process, alone or under the MPI launcher.
class Process {
 public:
  Process(const fs::path& folder, Words words, int ranks = 1, rlim_t most_file_bytes = RLIM_INFINITY) {
    words.insert(words.begin(), CYCLOTHEM_PROGRAM);
    if (ranks > 1) words.insert(words.begin(), {CYCLOTHEM_LAUNCHER, "-n", std::to_string(ranks)});
    std::vector<char*> argv(words.size() + 1);
    std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });
    pid_ = ::fork();
    if (pid_ != 0) return;
    ::dup2(::creat((streams_ / "out").c_str(), 0600), STDOUT_FILENO);
    ::dup2(::creat((streams_ / "err").c_str(), 0600), STDERR_FILENO);
    ::dup2(::open("/dev/null", O_RDONLY), STDIN_FILENO);
    // A killed launcher cannot clear its session folder and shared memory, so both go where the test clears them.
    ::setenv("TMPDIR", streams_.path().c_str(), 1);
    ::setenv("OMPI_MCA_btl_vader_backing_directory", streams_.path().c_str(), 1);
    const rlimit limit{most_file_bytes, most_file_bytes};
    if (most_file_bytes != RLIM_INFINITY) ::setrlimit(RLIMIT_FSIZE, &limit);
    if (::chdir(folder.c_str()) == 0) ::execv(argv[0], argv.data());
    ::_exit(127);
  }
  ~Process() {
    if (pid_ > 0) kill_all();
  }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void signal(int number) const { ::kill(pid_, number); }

  /// SIGKILL for the process and the ranks that it started.
  void kill_all() {
    signal(SIGSTOP);
    for (const auto& entry : fs::directory_iterator("/proc")) {
      const std::string status = read_file(entry.path() / "status");
      if (status.find("\nPPid:\t" + std::to_string(pid_) + "\n") != std::string::npos)
        ::kill(std::stoi(entry.path().filename()), SIGKILL);
    }
    signal(SIGKILL);
    wait();
  }

  Outcome wait() {
    int status = 0;
    ::waitpid(std::exchange(pid_, 0), &status, 0);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), read_file(streams_ / "out"),
            read_file(streams_ / "err")};
  }

 private:
  Scratch streams_;
  pid_t pid_;
};

/// A folder with the sample study, in which the program is used as from a shell.
struct Program : testing::Test {
  Program() {
    write_file(folder / "study.yaml", cyclic_study);
    write_file(folder / "wells.csv", cyclic_wells);
  }

  // NOLINTNEXTLINE(modernize-use-nodiscard): the status is checked here.
  Outcome call(const Words& words, int status = 0, int ranks = 1) const {
    Outcome outcome = Process(folder.path(), words, ranks).wait();
    EXPECT_EQ(outcome.status, status) << outcome.err;
    return outcome;
  }

  [[nodiscard]] nlohmann::json json(Words words, int ranks = 1) const {
    words.emplace_back("--json");
    return nlohmann::json::parse(call(words, 0, ranks).out);
  }

  static void pause(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

  Scratch folder;
};

}  // namespace cyclothem
