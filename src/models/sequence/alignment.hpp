#pragma once

#include <span>
#include <vector>

#include "core/random_sequence.hpp"
#include "models/sequence/state.hpp"

namespace cyclothem {

/// Draws which layers the beds of one well belong to, and all its latent values, given the other wells.
///
/// Candidate cuts are scattered in each bed as a Poisson process, beside the cuts in use. Among all the ways to share
/// the pieces out to the layers, one is then drawn exactly by dynamic programming (after Rao and Teh, 2013). That one
/// move splits, merges and displaces, and carries whole beds to other layers. Dividing by the process' rate at each cut
/// is the reversible jump's ratio, and makes the result independent of the unit of length.
class Aligner {
 public:
  explicit Aligner(const SequenceProblem& problem);

  /// `conditionals` has the law of each layer's latent value at this well.
  void realign(Index well, std::span<const ConditionalLaw> conditionals, SequenceState& state, RandomSequence& random);

 private:
  /// The stretch from one cut to the next.
  struct Piece {
    int bed = 0;
    double length = 0;
    double log_weight = 0;  ///< Minus the log rate at its top, unless that is the bed's own.
  };
  /// A run of pieces that one layer may take.
  struct Run {
    Index end = 0;
    double thickness = 0;
    double latent = 0;
    double log_slope = 0;  ///< Of the latent value in the thickness.
    bool censored = false;
  };
  struct Window {
    std::vector<int> earliest;
    std::vector<int> latest;
  };

  void cut_beds(Index well, const SequenceState& state, RandomSequence& random);
  void cut_bed(int bed, std::span<const double> in_use, double rate, RandomSequence& random);
  void list_runs(const WellBeds& well, Index first, const SequenceState& state);
  void sum_backward(Index well, std::span<const ConditionalLaw> conditionals, const SequenceState& state);
  void draw_alignment(Index well, std::span<const ConditionalLaw> conditionals, SequenceState& state,
                      RandomSequence& random);
  void displace(Index well, std::span<const ConditionalLaw> conditionals, SequenceState& state,
                RandomSequence& random) const;
  static Run make_run(const ThicknessLaw& law, double thickness, bool censored);
  static double log_likelihood(const Run& run, const ConditionalLaw& conditional);

  const SequenceProblem& problem_;
  std::vector<Window> windows_;  ///< For each well, the layers that each bed can reach.
  std::vector<Piece> pieces_;
  std::vector<std::vector<Run>> runs_;  ///< By their first piece.
  std::vector<double> log_absent_;
  Matrix<double> backward_;  ///< [piece, layer]: the log weight of all ways to end the well from there.
  std::vector<double> in_use_;
};

}  // namespace cyclothem
