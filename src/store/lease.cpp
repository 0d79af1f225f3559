#include "store/lease.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <system_error>
#include <thread>

#include "core/stopwatch.hpp"
#include "parallel/machine.hpp"
#include "store/checkpoints.hpp"

namespace cyclothem {
namespace {

constexpr std::string_view lease_suffix = ".lease";
constexpr std::string_view contender_suffix = ".contender";

/// The file's time of change, or nothing if it is gone. Opening it makes NFS ask the server and not its cache.
std::optional<double> renewed_at(const std::filesystem::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat status {};
  const bool found = descriptor >= 0 ? ::fstat(descriptor, &status) == 0 : ::stat(path.c_str(), &status) == 0;
  if (descriptor >= 0) ::close(descriptor);
  return found ? std::optional(static_cast<double>(status.st_mtime)) : std::nullopt;
}

/// Removes what contenders left that were killed while they waited.
void remove_dead_contenders(const std::filesystem::path& folder, const Lease& own) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    // An empty one may be a contender's that is just about to create its lease.
    if (entry.path().extension() == contender_suffix && !std::filesystem::is_empty(entry.path(), ignored) &&
        !own.has_rivals_in(entry.path()))
      ::rmdir(entry.path().c_str());
  }
}

}  // namespace

struct Lease::State {
  std::string name;
  std::filesystem::path path;
  int descriptor = -1;  ///< It follows the file when its folder is renamed.
  std::jthread renewal;
};

Lease::Lease(const std::filesystem::path& folder)
    : state_(new State{fmt::format("{}_{}{}", process_identity(), unique_name(), lease_suffix)}) {
  state_->path = folder / state_->name;
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw std::system_error(error, "cannot write to " + folder.parent_path().string());
  state_->descriptor = ::open(state_->path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (state_->descriptor < 0)
    throw std::system_error(errno, std::generic_category(), "cannot write to " + folder.string());
  state_->renewal = std::jthread([descriptor = state_->descriptor](const std::stop_token& stop) {
    const std::chrono::duration<double> interval(lease_seconds / 12);
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any stopped;
    while (!stopped.wait_for(lock, stop, interval, [&] { return stop.stop_requested(); }))
      ::futimens(descriptor, nullptr);
  });
}

Lease::~Lease() {
  state_->renewal = {};
  ::close(state_->descriptor);
  ::unlink(state_->path.c_str());
}

const std::string& Lease::name() const { return state_->name; }

bool Lease::has_rivals_in(const std::filesystem::path& folder) const {
  // The present is read off this lease, so that on NFS both times are the server's.
  struct stat own {};
  if (::futimens(state_->descriptor, nullptr) != 0 || ::fstat(state_->descriptor, &own) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot renew " + state_->path.string());
  bool found = false;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    const std::string other = entry.path().filename().string();
    if (other == name() || !other.ends_with(lease_suffix)) continue;
    const std::optional<double> renewed = renewed_at(entry.path());
    if (!renewed) continue;
    const bool dead = static_cast<double>(own.st_mtime) - *renewed > lease_seconds ||
                      is_known_to_have_ended(other.substr(0, other.find('_')));
    if (!dead) {
      found = true;
    } else if (::unlink(entry.path().c_str()) != 0 && errno != ENOENT) {
      throw std::system_error(errno, std::generic_category(), "cannot remove " + entry.path().string());
    }
  }
  return found;
}

FolderLock::FolderLock(const std::filesystem::path& path) : path_(path) {
  const std::filesystem::path own = fmt::format("{}-{}{}", path.string(), unique_name(), contender_suffix);
  lease_ = std::make_unique<Lease>(own);
  Stopwatch since_rival;
  for (const Stopwatch waited;;) {
    const int error = ::rename(own.c_str(), path_.c_str()) == 0 ? 0 : errno;
    // NFS may report a failure for a rename that it did, if its first reply was lost.
    if (error == 0 || held()) break;
    if (error != ENOTEMPTY && error != EEXIST)
      throw std::system_error(error, std::generic_category(), "cannot lock " + path_.string());
    if (lease_->has_rivals_in(path_)) since_rival.restart();
    if (since_rival.seconds() > 2 * lease_seconds)
      throw std::runtime_error(path_.string() + " is a lock, but holds files that are no run's; remove it");
    // Soon at first, and then seldom enough for hundreds of shards to spare the file server.
    std::this_thread::sleep_for(std::chrono::duration<double>(std::clamp(waited.seconds() / 10, 0.002, 1.0)));
  }
  remove_dead_contenders(path_.parent_path(), *lease_);
}

FolderLock::~FolderLock() {
  // The file is closed first, or NFS would keep it under another name.
  const std::filesystem::path own = path_ / lease_->name();
  lease_.reset();
  ::unlink(own.c_str());
  ::rmdir(path_.c_str());  // Fails, as it should, if the next holder has taken the name.
}

bool FolderLock::held() const { return renewed_at(path_ / lease_->name()).has_value(); }

void FolderLock::confirm() const {
  if (!held())
    throw std::runtime_error("this run stood still for so long that another took over the lock " + path_.string());
}

}  // namespace cyclothem
