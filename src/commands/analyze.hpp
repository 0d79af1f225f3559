#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <vector>

#include "analysis/statistics.hpp"
#include "commands/ensemble_statistics.hpp"
#include "commands/project/project.hpp"

namespace cyclothem {

struct AnalysisOptions {
  int axis = 2;
  std::vector<double> lags;     ///< Empty for a spread from one cell to half the grid.
  std::optional<Point> vector;  ///< In place of the axis. Its length does not count, but may not be 0.
};

struct Analysis {
  Survey survey;
  Vocabulary names;
  std::optional<FaciesStatistics> wells;
  std::optional<FaciesStatistics> model;
  std::optional<FaciesStatistics> ensemble;
  EnsembleExtras extras;  ///< With `ensemble`.

  /// Those of the three that apply, by name.
  [[nodiscard]] std::vector<std::pair<std::string, const FaciesStatistics*>> sources() const;
};

/// The statistics of the wells and the model. Collective.
Analysis analyze_study(const Project& project, const AnalysisOptions& options, const Communicator& ranks, Log& log);

/// The same and the ensemble's, from the folder alone. It writes statistics.h5 there. Collective.
Analysis analyze_folder(const std::filesystem::path& folder, const AnalysisOptions& options, const Communicator& ranks,
                        Log& log);

}  // namespace cyclothem
