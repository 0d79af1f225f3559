#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "core/numbers.hpp"

namespace cyclothem {

/// A set of ranks. Copies share the handle, and the last one frees it if it came from `split`.
/// Every method but `rank`, `size` and `handle` is collective.
class Communicator {
 public:
  /// Borrows a handle; the default is this rank alone.
  explicit Communicator(MPI_Comm handle = MPI_COMM_SELF);

  [[nodiscard]] MPI_Comm handle() const { return *handle_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }

  /// The ranks that pass the same colour.
  [[nodiscard]] Communicator split(int colour) const;

  /// The ranks that share this one's memory.
  [[nodiscard]] Communicator node() const;

  [[nodiscard]] bool any(bool value) const { return max(value ? 1 : 0) > 0; }
  [[nodiscard]] double max(double value) const;
  [[nodiscard]] double min(double value) const { return -max(-value); }
  void sum(std::span<std::int64_t> values) const;
  void sum(std::span<double> values) const;

  void broadcast(std::string& text, int root = 0) const;
  void broadcast(std::vector<std::int64_t>& values, int root = 0) const;
  /// From the root, and of any length, which all ranks must know.
  void broadcast_bytes(std::span<std::byte> bytes) const;

  /// Sends values to the rank so many places on, the first following the last, and takes those of the rank as far back.
  void pass_around(std::span<const double> sent, std::span<double> taken, int places) const;

  /// Runs `work` on every rank. If it throws on any, the first such rank's error is thrown on all.
  ///
  /// If `work` is itself collective, a rank that fails may leave the others waiting inside it. Give `patience` then:
  /// after so many seconds alone, the failed rank prints its error and aborts the job.
  void together(const std::function<void()>& work, double patience = infinity) const;

  /// All ranks' values, one after another.
  [[nodiscard]] std::vector<double> concatenate(const std::vector<double>& own) const;

  /// On the root, all ranks' values in their order; elsewhere, none.
  template <class T>
  [[nodiscard]] std::vector<T> gather(std::vector<T> own) const {
    if (size_ == 1) return own;
    const std::vector<int> counts = counts_on_root(own.size());
    std::vector<T> all(std::accumulate(counts.begin(), counts.end(), std::size_t{0}));
    move_blocks(Direction::to_root, sizeof(T), counts, all.data(), own.size(), own.data());
    return all;
  }
  /// The reverse: each rank gets as many of the root's values as it asks for.
  template <class T>
  [[nodiscard]] std::vector<T> scatter(std::vector<T> all, std::size_t count) const {
    std::vector<T> own(count);
    move_blocks(Direction::from_root, sizeof(T), counts_on_root(count), all.data(), count, own.data());
    return own;
  }
  /// Deals jobs 0 to `count` - 1 out to the ranks, and gives every rank all their results.
  [[nodiscard]] std::vector<std::vector<double>> share_out(int count,
                                                           const std::function<std::vector<double>(int)>& job) const;

  /// Runs `work` on the root, and throws its error on all.
  void on_root(const std::function<void()>& work) const;

 private:
  enum class Direction { to_root, from_root };

  static Communicator owning(MPI_Comm handle);
  [[nodiscard]] std::vector<int> counts_on_root(std::size_t own) const;
  void move_blocks(Direction direction, std::size_t bytes_each, const std::vector<int>& counts, void* all,
                   std::size_t count, void* own) const;

  std::shared_ptr<const MPI_Comm> handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// Waits without holding the core, which a rank that still works may need. False if the time ran out.
bool wait_idly(MPI_Request& request, double most_seconds = infinity);

}  // namespace cyclothem
