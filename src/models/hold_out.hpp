#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "models/model.hpp"

namespace cyclothem {

/// One fold of a cross-validation: a setting with some of its logged cells hidden.
struct HoldOut {
  using Build = std::function<std::unique_ptr<Model>(const Setting&)>;
  HoldOut(const Setting& whole, const std::function<bool(const LoggedCell&)>& is_hidden);

  /// For each hidden cell, from the facies that a model's realizations give it. The ranks share them. Collective.
  [[nodiscard]] std::vector<std::vector<double>> forecast(const Build& build, int realizations,
                                                          const RandomStream& stream, const Communicator& ranks) const;

  Setting setting;
  std::vector<LoggedCell> hidden;
  std::vector<double> proportions;  ///< Of the cells that are shown; never 0.
};

/// The fold of each well that logs a cell, dealt in a random order.
std::map<int, int> deal_folds(const Setting& setting, int folds, const RandomStream& stream);

}  // namespace cyclothem
