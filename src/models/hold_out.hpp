#pragma once

#include <functional>
#include <map>
#include <vector>

#include "models/catalogue.hpp"

namespace cyclothem {

/// A setting with some of its logged cells hidden.
struct Trial {
  Trial(const Setting& whole, const std::function<bool(const LoggedCell&)>& is_hidden);

  /// For each hidden cell, from the facies that a model's realizations give it. The ranks share them. Collective.
  [[nodiscard]] std::vector<std::vector<double>> forecast(const ModelSpec& spec, int realizations,
                                                          const RandomStream& stream, const Communicator& ranks) const;

  Setting setting;
  std::vector<LoggedCell> hidden;
  std::vector<double> proportions;  ///< Of the cells that are shown; never 0.
};

/// The fold of each well that logs a cell, dealt in a random order.
std::map<int, int> deal_folds(const Setting& setting, int folds, const RandomStream& stream);

}  // namespace cyclothem
