#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "field/covariance/latent_model.hpp"
#include "field/truncated/voronoi_map.hpp"
#include "models/plurigaussian/fit/pattern.hpp"

namespace cyclothem {

/// How far the patterns that a Voronoi map gives on a fixed latent sample are from a target, kept up to date as single
/// nodes change. Its value is the sample's size times a sum of Kullback-Leibler divergences: that of the patterns (the
/// paper's Eq. 19), and those of the unit-lag pairs. No field has the target's conditional independence, so on patterns
/// alone a map would gain by having too few contacts.
class PatternDivergence {
 public:
  PatternDivergence(const LatentModel& latent, const Grid& grid, const std::vector<UnitLag>& lags);

  [[nodiscard]] static constexpr Index patterns() { return 16384; }
  [[nodiscard]] double value() const;

  /// Those with a facies of -1 are vacant.
  [[nodiscard]] const std::vector<VoronoiNode>& nodes() const { return nodes_; }

  void reset(std::vector<VoronoiNode> nodes);

  /// Replaces a node, or adds one at the end. One other node at least must not be vacant.
  void change(std::size_t slot, const VoronoiNode& node);

  /// Takes back the last change.
  void undo();

  /// For a checkpoint. It has the running sums too, since a `reset` to the same nodes would round them otherwise.
  void append_state(std::string& bytes) const;
  /// Takes such a state from the front of `bytes`. The last change cannot be undone then.
  void take_state(std::string_view& bytes);

 private:
  /// Counts against a target law, with Σ count · log(count / expected) kept current.
  struct Histogram {
    std::vector<float> log_expected;
    std::vector<std::int32_t> counts;
    double divergence = 0;
  };

  struct Moved {
    std::int32_t point;
    std::int32_t owner;
    float score;
  };

  void count(Histogram& histogram, std::int32_t code, int change) const;
  void set_facies(std::int32_t point, int facies);
  void assign(std::int32_t point, std::int32_t owner, float score);

  Index facies_;
  Index cells_;  ///< In a pattern. The points run pattern fastest.
  std::vector<float> first_;
  std::vector<float> second_;
  std::vector<double> count_log_count_;
  std::vector<std::int32_t> digit_values_;

  std::vector<VoronoiNode> nodes_;
  std::vector<std::int32_t> owners_;
  std::vector<float> scores_;  ///< z · node - |node|² / 2 for the owner, which has the largest.
  std::vector<std::uint8_t> labels_;
  std::vector<std::int32_t> codes_;
  Histogram whole_;
  std::vector<Histogram> pairs_;  ///< For each cell but the centre.

  std::size_t last_slot_ = 0;
  VoronoiNode last_node_;
  std::vector<Moved> moved_;
  std::vector<std::uint8_t> affected_;
};

}  // namespace cyclothem
