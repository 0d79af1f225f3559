#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "models/sequence/problem.hpp"

namespace cyclothem {

/// The Gaussian law of one facies' latent values at the wells, under its present parameters.
class LatentPrior {
 public:
  // With the means m, the conditional mean is W(i) − (Q·(W − m))(i) / Q(i, i): that of a centred field, plus a shift.
  LatentPrior(int facies, const ThicknessLaw& law, SequenceProblem& problem)
      : precision_(problem.precision(facies, law)), shifts_(problem.wells.size()) {
    if (law.coefficients.empty()) return;
    const std::vector<double> means = problem.means(facies, law);
    for (Index well = 0; well < std::ssize(means); ++well)
      shifts_[well] = means[well] - precision_->given_others(well, means).mean;
  }

  /// Of a well's value given the others.
  [[nodiscard]] double deviation(Index well) const { return precision_->deviation(well); }

  /// The laws of a well's value in two layers, each given its other values.
  [[nodiscard]] std::array<ConditionalLaw, 2> given_others(Index well, std::span<const double> first,
                                                           std::span<const double> second) const {
    std::array<ConditionalLaw, 2> laws = precision_->given_others(well, first, second);
    for (ConditionalLaw& law : laws) law.mean += shifts_[well];
    return laws;
  }
  [[nodiscard]] ConditionalLaw given_others(Index well, std::span<const double> values) const {
    return given_others(well, values, values)[0];
  }

 private:
  std::shared_ptr<const Precision> precision_;
  std::vector<double> shifts_;
};

}  // namespace cyclothem
