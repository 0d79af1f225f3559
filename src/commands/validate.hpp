#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/scores.hpp"
#include "commands/project/project.hpp"

namespace cyclothem {

struct ValidationOptions {
  int folds = 5;           ///< At most one for each well.
  int realizations = 200;  ///< For each forecast.
  int subsets = 0;
};

struct Validation {
  struct OneWell {
    std::string name;
    int number = 0;  ///< Its position among the wells.
    Index cells = 0;
    Scores model;
    Scores baseline;
  };

  struct Forecast {
    LoggedCell cell;
    std::vector<double> probabilities;
  };

  int folds = 0;
  Index cells = 0;
  Scores model;
  Scores baseline;  ///< Of a forecast by the other wells' proportions.
  std::vector<OneWell> wells;
  std::vector<Forecast> forecasts;  ///< By well, and from the top down.
  /// The share of wells whose thickness of the commonest facies lies between its forecast's P10 and P90. It should be
  /// 0.8.
  double coverage = 0;
  /// The realizations' contacts in the held-out wells over the logs'. It should be 1, and is NaN if the logs have none.
  double contacts = 0;

  /// Eq. 23 of Astrakova, Oliver and Lantuéjoul, as a mean over the cells: each is forecast from random halves of the
  /// others.
  std::optional<double> subset_score;
};

/// What a coverage and a ratio of contacts say of a model, in sentences.
std::vector<Finding> judge_calibration(double coverage, double contacts);

/// Holds out whole wells, fold by fold. All that is `auto` or comes from the wells is settled again without them; only
/// the grid's surfaces are kept. The ranks share each fold's realizations, and the scores do not depend on them.
/// They are also kept in the output folder, if that holds this study. Collective.
Validation validate_study(const Project& project, const ValidationOptions& options, const Communicator& ranks,
                          Log& log);

}  // namespace cyclothem
