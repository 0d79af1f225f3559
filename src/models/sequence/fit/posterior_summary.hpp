#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "models/sequence/fit/chains.hpp"

namespace cyclothem {

/// What a sequence's posterior says, for people.
struct PosteriorSummary {
  struct Quantity {
    std::string name;
    int facies = -1;  ///< With `parameter`, for one of those.
    int parameter = -1;
    std::array<double, 3> quantiles{};  ///< 5 %, 50 % and 95 %.
    Convergence convergence;
    Matrix<double> trace;  ///< [chain, draw]
  };
  struct Configuration {
    std::vector<int> layers;  ///< Those that hold a part of the log, from 1.
    double probability = 0;
  };
  struct OneWell {
    std::string name;
    std::vector<Configuration> likeliest;
  };
  /// The share of a facies' occurrences up to each thickness (Allard et al., Figure 13).
  struct Distribution {
    int facies = 0;
    std::vector<double> thickness;
    std::vector<double> beds;                  ///< Of the beds as logged, but for those in which a well stops.
    std::vector<double> layers;                ///< Of the layers at the wells, over all draws.
    std::vector<std::array<double, 3>> model;  ///< The quantiles of the law's share.
  };

  Index chains = 0;
  Index draws = 0;
  Index sweeps = 0;
  std::vector<int> parent;
  double smoothness = 0;
  std::vector<Quantity> quantities;  ///< The monitors that vary.
  std::vector<OneWell> wells;
  std::vector<Distribution> distributions;

  /// The names of the quantities that have not converged, with their diagnostics.
  [[nodiscard]] std::vector<std::string> unconverged() const;
};

PosteriorSummary summarize_posterior(const Posterior& posterior, const SequenceProblem& problem,
                                     std::span<const Monitor> monitors);

}  // namespace cyclothem
