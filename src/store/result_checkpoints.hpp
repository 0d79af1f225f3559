#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "store/checkpoints.hpp"
#include "store/result_index.hpp"

namespace cyclothem {

/// Results by realization that have not yet joined their file, as checkpoints that never change.
class ResultCheckpoints {
 public:
  explicit ResultCheckpoints(Checkpoints files) : files_(std::move(files)) {}

  void add(std::int64_t number, std::string_view result);
  /// Makes what was added durable.
  void commit();

  /// Finds all that any rank or run has committed. The ranks share the reading. Collective.
  [[nodiscard]] ResultIndex scan(const Communicator& ranks) const;
  /// Removes the files of a scan, and their folder once it is empty. Collective.
  void remove(const ResultIndex& scanned, const Communicator& ranks) const;

 private:
  Checkpoints files_;
  std::string pending_;
};

}  // namespace cyclothem
