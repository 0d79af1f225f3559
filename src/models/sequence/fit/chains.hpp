#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "inference/checkpointer.hpp"
#include "inference/convergence.hpp"
#include "models/sequence/posterior.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// How long the chains of a sequence run.
struct ChainLengths {
  Index chains = 4;
  Index warmup = 500;
  Index draws = 500;           ///< Kept of each chain: between this and twice as many, evenly thinned.
  Index most_sweeps = 64'000;  ///< Of each chain, after the warm-up.
};

/// A number of each draw by which convergence is judged.
struct Monitor {
  /// Values of `parameter`, which otherwise is a position among `layer_parameter_names` too.
  static constexpr int angle = 5;
  static constexpr int coefficient = 6;

  std::string name;
  int facies = -1;  ///< With `parameter`, for one of those.
  int parameter = -1;
  std::function<double(std::span<const float>)> of;
};

/// The free parameters, each layer's mean thickness at the wells, and the log density.
std::vector<Monitor> monitors_of(const SequenceProblem& problem, std::span<const std::string> facies);

/// Runs the chains, dealt out to the ranks, until every monitor has converged or they reach their limit. The draws
/// depend neither on the ranks nor on stops. Throws StoppedEarly when it is interrupted. Collective.
Posterior run_chains(SequenceProblem& problem, std::span<const Monitor> monitors, const ChainLengths& lengths,
                     const Checkpointer& checkpointer, const RandomStream& stream, const Communicator& ranks, Log& log);

}  // namespace cyclothem
