#pragma once

#include <vector>

#include "core/random.hpp"
#include "inference/fit_journal.hpp"
#include "models/plurigaussian/fit/pattern_divergence.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

struct Annealing {
  std::vector<VoronoiNode> map;  ///< The best of all chains.
  int best_chain = 0;
  std::vector<double> best_divergence;  ///< Of each chain's own best map.
  Matrix<double> divergence;            ///< [chain, iteration], for each pattern of the sample.
  Matrix<double> nodes;                 ///< [chain, iteration]
  Matrix<double> temperature;           ///< [chain, iteration]
};

/// Simulated annealing of a Voronoi map by birth, death and move of nodes (Astrakova, Oliver and Lantuéjoul). The
/// chains are shared out over the ranks, on which the result does not depend. They can stop after any step.
Annealing anneal_map(PatternDivergence divergence, int facies, int chains, int iterations, const RandomStream& stream,
                     FitJournal& journal, const Communicator& ranks);

}  // namespace cyclothem
