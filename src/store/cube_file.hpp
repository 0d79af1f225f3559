#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "grid/frame.hpp"

namespace cyclothem {

/// Opens the /probability [facies, z, y, x] of a file, and returns what reads it on a tile. If the file names its
/// facies, they are taken by name. Throws an InputError if it does not fit the grid.
std::function<std::vector<float>(const Tile&)> open_probability_cube(const std::filesystem::path& path,
                                                                     const Grid& grid,
                                                                     const std::vector<std::string>& facies);

/// The same for /value [z, y, x]. NaN stands for -9999 and the other marks of no data.
std::function<std::vector<float>(const Tile&)> open_value_cube(const std::filesystem::path& path, const Grid& grid);

/// What an ensemble says of each cell of a tile. Cells outside the deposit are NaN.
struct TileStatistics {
  Tile tile;
  std::vector<float> probability;            ///< [facies, z, column]
  std::vector<float> entropy;                ///< [z, column], in nats
  std::vector<float> overprint_probability;  ///< [overprint, z, column], or empty
};

/// Writes statistics.h5 a tile at a time, on one rank.
class StatisticsWriter {
 public:
  /// With `percentiles`, the file has /thickness too.
  StatisticsWriter(const std::filesystem::path& path, const Frame& frame, std::span<const std::string> facies,
                   std::span<const std::string> overprints, Index realizations, std::span<const int> percentiles = {});
  ~StatisticsWriter();
  StatisticsWriter(const StatisticsWriter&) = delete;
  StatisticsWriter& operator=(const StatisticsWriter&) = delete;

  void write(const TileStatistics& statistics);

  /// [percentile, facies, y, x]
  void write_thickness(std::span<const float> values);

  /// Puts the file in place whole.
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cyclothem
