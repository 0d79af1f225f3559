#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "parallel/communicator.hpp"

namespace cyclothem {

/// Where in some files the result of each realization lies, so that any rank can read any result.
class ResultIndex {
 public:
  struct Place {
    std::int64_t number = 0;  ///< Of the realization.
    std::int64_t file = 0;    ///< A position in the list of files.
    std::int64_t offset = 0;
    std::int64_t size = 0;
  };

  /// Joins what each rank found. Of several places for one realization it keeps one. Collective.
  ResultIndex(std::vector<std::filesystem::path> files, std::vector<Place> own, const Communicator& ranks);

  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }
  /// Ascending.
  [[nodiscard]] std::vector<std::int64_t> numbers() const;
  /// Nothing if there is no result of that number.
  [[nodiscard]] std::optional<std::string> read(std::int64_t number) const;

 private:
  std::vector<std::filesystem::path> files_;
  std::vector<Place> places_;
};

/// The numbers that are in either ascending list, ascending.
std::vector<std::int64_t> union_of(const std::vector<std::int64_t>& first, const std::vector<std::int64_t>& second);

}  // namespace cyclothem
