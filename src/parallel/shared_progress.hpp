#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "core/stopwatch.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// Lets ranks that work at their own pace share a count and a request to stop, with none of them waiting. It keeps one
/// non-blocking sum under way. Every rank must call `finish`.
class SharedProgress {
 public:
  explicit SharedProgress(const Communicator& ranks) : ranks_(ranks.split(0)) {}

  /// Offers this rank's state, and takes in the others' if it has arrived.
  void update(std::int64_t count, bool stop);

  /// Goes on updating until all ranks have finished, and calls `waiting` after each sum.
  void finish(std::int64_t count, bool stop, const std::function<void()>& waiting);

  [[nodiscard]] std::int64_t total() const { return known_[0]; }
  [[nodiscard]] bool stop_requested() const { return known_[1] > 0; }

 private:
  void post(std::int64_t count, bool stop, bool finished);

  Communicator ranks_;
  MPI_Request request_ = MPI_REQUEST_NULL;
  std::array<std::int64_t, 3> travelling_{};  ///< The count, and the ranks that stop and that have finished.
  std::array<std::int64_t, 3> known_{};
  Stopwatch since_post_;
};

}  // namespace cyclothem
