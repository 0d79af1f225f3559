#pragma once

#include <cmath>

#include "models/sequence/alignment.hpp"
#include "models/sequence/exchange.hpp"

namespace cyclothem {

/// The Markov chain over the parameters and the layers' identities. It keeps no state of a chain, so one serves many.
class SequenceSampler {
 public:
  explicit SequenceSampler(SequenceProblem& problem) : problem_(problem), aligner_(problem), exchanger_(problem) {}

  /// Parameters scattered widely about a first guess, and wells aligned without regard to each other.
  [[nodiscard]] SequenceState start(const RandomStream& stream);

  /// The rate at which the steps adapt in a sweep of a warm-up. It falls from a half, so that they settle.
  static double adaptation_rate(Index sweep) { return 1 / std::sqrt(4 + static_cast<double>(sweep)); }

  /// Every move once. `adaptation` is the rate at which the steps adapt: 0 after the warm-up.
  void sweep(SequenceState& state, const RandomStream& stream, double adaptation = 0);

 private:
  [[nodiscard]] ThicknessLaw guess_law(int facies, RandomSequence& random) const;

  SequenceProblem& problem_;
  Aligner aligner_;
  LayerExchanger exchanger_;
};

/// A law with the values that the study gives, and the others as they were.
ThicknessLaw with_given(ThicknessLaw law, const LayerSpec& given);

}  // namespace cyclothem
