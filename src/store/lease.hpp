#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "parallel/communicator.hpp"

namespace cyclothem {

/// A lease that is not renewed for so long has expired. It is far more than a file server's usual pauses, or than the
/// clocks of a cluster differ by.
constexpr double lease_seconds = 60;

/// An empty file that tells other runs, on any node, that this process is alive. A thread renews its time of change
/// every few seconds. Its name identifies the process, so that on the same node a death is seen at once.
///
/// flock is not used, since it is local to a node under Lustre's `localflock` and on NFS without a lock daemon.
class Lease {
 public:
  /// Creates the file in `folder`, and that folder if need be.
  explicit Lease(const std::filesystem::path& folder);
  ~Lease();
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;

  /// Whether `folder` has a lease, besides this one, whose holder lives. It removes those of the dead.
  [[nodiscard]] bool has_rivals_in(const std::filesystem::path& folder) const;
  [[nodiscard]] const std::string& name() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Mutual exclusion between processes on any nodes, which survives a holder that died. It needs only that a rename is
/// atomic.
///
/// The lock is a folder with its holder's lease in it. A contender renames a folder with its own lease to the lock's
/// name, which succeeds only if that is absent or empty. A dead holder's lease is removed by its unique name, so two
/// contenders that both find it dead cannot remove each other's.
class FolderLock {
 public:
  /// Waits until it holds the lock.
  explicit FolderLock(const std::filesystem::path& path);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  /// Throws if another has taken the lock, as it may once this process was suspended for longer than a lease. Call it
  /// just before a step that would destroy another's work.
  void confirm() const;

 private:
  [[nodiscard]] bool held() const;

  std::filesystem::path path_;
  std::unique_ptr<Lease> lease_;
};

/// A FolderLock that the root holds for all ranks. Construction and `confirm` are collective.
class CollectiveLock {
 public:
  CollectiveLock(const std::filesystem::path& path, const Communicator& ranks) : ranks_(ranks) {
    ranks.on_root([&] { lock_.emplace(path); });
  }

  void confirm() const {
    ranks_.on_root([&] { lock_.value().confirm(); });
  }

 private:
  Communicator ranks_;
  std::optional<FolderLock> lock_;
};

}  // namespace cyclothem
