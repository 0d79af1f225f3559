#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "store/checkpoints.hpp"

namespace cyclothem {

/// Results by realization that have not yet joined their file, as checkpoints that never change.
class ResultCheckpoints {
 public:
  explicit ResultCheckpoints(Checkpoints files) : files_(std::move(files)) {}

  void add(std::int64_t number, std::string_view result);
  /// Makes what was added durable.
  void commit();

  /// Finds all that any rank or run has committed, and returns the numbers in order.
  std::vector<std::int64_t> scan();
  /// Nothing unless the last scan found it.
  [[nodiscard]] std::optional<std::string> read(std::int64_t number) const;
  /// Removes the files of the last scan.
  void remove_scanned() const { files_.remove(scanned_); }

 private:
  struct Place {
    std::size_t file = 0;
    std::size_t offset = 0;
    std::size_t size = 0;
  };

  Checkpoints files_;
  std::string pending_;
  std::vector<std::string> scanned_;
  std::map<std::int64_t, Place> places_;
};

}  // namespace cyclothem
