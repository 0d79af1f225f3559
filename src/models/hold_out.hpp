#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "models/model.hpp"

namespace cyclothem {

/// One fold of a cross-validation: a setting with some of its logged cells hidden. With them go all soft logs of those
/// cells, and of the wells that have no cell left.
struct HoldOut {
  using Build = std::function<std::unique_ptr<Model>(const Setting&)>;
  HoldOut(const Setting& whole, const std::function<bool(const LoggedCell&)>& is_hidden);

  /// [realization, hidden cell]: the facies that a model's realizations give. The ranks share them. Collective.
  [[nodiscard]] Matrix<std::uint8_t> simulate(const Build& build, int realizations, const RandomStream& stream,
                                              const Communicator& ranks) const;

  /// For each hidden cell, the probability of each facies by those realizations. None is 0.
  [[nodiscard]] std::vector<std::vector<double>> forecast(const Matrix<std::uint8_t>& simulated) const;

  Setting setting;
  std::vector<LoggedCell> hidden;
  std::vector<double> proportions;  ///< Of the cells that are shown; never 0.
};

/// The fold of each well that logs a cell, dealt in a random order.
std::map<int, int> deal_folds(const Setting& setting, int folds, const RandomStream& stream);

}  // namespace cyclothem
