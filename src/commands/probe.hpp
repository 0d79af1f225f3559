#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "commands/thickness.hpp"
#include "core/log.hpp"

namespace cyclothem {

/// What a new well would meet in one column, by the ensemble.
struct Prognosis {
  std::vector<std::string> facies;
  Column column;
  Point centre{};                                ///< Of the column, in world coordinates.
  std::vector<double> elevations;                ///< Of the cells that ever have a facies, from the top down.
  std::vector<std::vector<double>> probability;  ///< [level, facies]
  FaciesAmounts amounts;
};

/// For the column that holds a point in world coordinates. Throws an InputError if there is no deposit. Collective.
Prognosis probe_folder(const std::filesystem::path& folder, double x, double y, const Communicator& ranks, Log& log);

}  // namespace cyclothem
