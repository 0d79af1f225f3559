#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "analysis/charts.hpp"
#include "models/model.hpp"

namespace cyclothem {

/// What an ensemble makes of the soft rows of the logs.
class SoftRowTally {
 public:
  /// The setting must outlive it.
  explicit SoftRowTally(const Setting& setting)
      : setting_(&setting), counts_(std::ssize(setting.soft), std::ssize(setting.names.facies)) {}

  /// Counts one realization's facies on a tile, [z, column].
  void add(const Tile& tile, std::span<const std::uint8_t> facies);

  /// A table of the rows that the ensemble most disbelieves, and a line for the verdict. Without soft rows there is no
  /// line, and the section has no title.
  [[nodiscard]] ReportSection section(Index realizations, std::vector<Finding>& verdict) const;

 private:
  const Setting* setting_;
  Matrix<std::uint16_t> counts_;  ///< [soft cell, facies]
};

}  // namespace cyclothem
