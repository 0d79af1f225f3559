#pragma once

#include <span>
#include <vector>

#include "core/random_sequence.hpp"
#include "models/sequence/state.hpp"

namespace cyclothem {

/// Lets two runs of layers with the same facies change places, at whole groups of wells whose logs cannot tell. One
/// well at a time, such a change would have to pass through states that its neighbours rule out.
///
/// The exchange changes the sign of the difference D of two fields, and leaves their sum. The signs thus follow an
/// Ising model: with the precision matrix Q, a group A costs the energy −Σ Q(i, j) · D(i) · D(j), over i in A and j
/// outside. The groups are Swendsen and Wang's (1987) clusters, and discs of wells. Under a smooth field Q has large
/// entries of both signs, which bind all wells into one cluster, but cancel in a disc's energy.
class LayerExchanger {
 public:
  explicit LayerExchanger(SequenceProblem& problem);

  void exchange(SequenceState& state, RandomSequence& random);

 private:
  SequenceProblem& problem_;
  Matrix<Index> nearest_;  ///< For each well, itself and its neighbours by distance.
};

}  // namespace cyclothem
