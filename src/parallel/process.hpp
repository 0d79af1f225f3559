#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "core/numbers.hpp"

namespace cyclothem {

/// Another program, to be run as it would be from the user's shell: with no trace of this job's launcher, so that it
/// may start MPI for itself, and with none of this process' open files.
struct ProcessRequest {
  std::vector<std::string> words;
  std::filesystem::path folder;  ///< To work in.
  std::filesystem::path output;
  std::filesystem::path errors;
  double most_seconds = infinity;
  std::function<bool()> interrupted = [] { return false; };
};

struct ProcessEnd {
  bool interrupted = false;
  std::string failure;  ///< Such as "ended with status 3". Empty if it succeeded.
};

/// Waits for it. At its time limit, at an interruption, and if this process dies meanwhile, it and all that it started
/// are ended: by SIGTERM, and about 2 s later by SIGKILL.
ProcessEnd run_process(const ProcessRequest& request);

/// The end of a file, without blank lines after it.
std::string last_bytes(const std::filesystem::path& path, Index most);

}  // namespace cyclothem
