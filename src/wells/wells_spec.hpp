#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/error.hpp"

namespace cyclothem {

/// The `wells` of a study.
struct WellsSpec {
  Location where;
  std::vector<std::filesystem::path> files;
  std::filesystem::path collars;
  std::optional<double> elevation;             ///< Of every collar, for depths that come with none.
  std::optional<double> z_factor;              ///< Turns the files' vertical lengths into the grid's unit.
  std::map<std::string, std::string> columns;  ///< From a role to its column.
  std::map<std::string, std::string> rename;   ///< From a code to a name; empty is not logged.
  double confidence = 1;                       ///< Of the rows that give none.
  bool skip_overlaps = false;
  std::filesystem::path surveys;
  std::string sheet;     ///< Of the logs, in a workbook that has several.
  std::string crs;       ///< Of the files' positions, where it is not the grid's.
  std::string grid_crs;  ///< The study's `crs`, to which they are projected.

  /// From a facies to the words that stand for it in a description, in the study's order.
  std::vector<std::pair<std::string, std::vector<std::string>>> keywords;
};

/// The names that a log may use.
struct Vocabulary {
  std::vector<std::string> facies;
  std::vector<std::string> overprints;  ///< "none" and the others; empty if the model has no diagenesis.
  std::vector<std::string> units;       ///< Empty if the model is no hierarchy.
};

}  // namespace cyclothem
