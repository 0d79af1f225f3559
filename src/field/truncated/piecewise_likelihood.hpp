#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "field/truncated/voronoi_map.hpp"

namespace cyclothem {

/// A part of the space of one cell's values: a box, and under a Voronoi rule some facies of the map.
struct LatentRegion {
  std::vector<Bounds> box;  ///< One for each value. Those of a map's two values are free.
  FaciesSet facies;         ///< Without a map, facies 0.
};

/// The likelihood that soft logs give one cell's values. It is constant on each of some regions that fill their space.
///
/// The sampler takes it by slice sampling (Neal, 2003): it draws a height under the likelihood at the present values,
/// and then holds them where the likelihood is above that height, as it holds those of a hard log.
class PiecewiseLikelihood {
 public:
  struct Piece {
    LatentRegion region;  ///< It has one facies.
    double weight = 0;
  };

  static constexpr Index sets_in_block = 16;

  /// A chain starts in the first piece, whose weight must be positive. A map, which must outlive the likelihood, takes
  /// the first two values.
  PiecewiseLikelihood(std::vector<Piece> pieces, const VoronoiMap* map);

  [[nodiscard]] Index values() const { return std::ssize(first_region().box); }
  [[nodiscard]] const VoronoiMap* map() const { return map_; }
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  [[nodiscard]] const LatentRegion& first_region() const { return pieces_.front().region; }

  [[nodiscard]] double weight_at(std::span<const double> values) const;
  /// The same for many sets of values, [value, set]. There must be whole blocks of sets. `codes` is scratch, with room
  /// for each.
  void weigh(MatrixView<const float> values, std::span<std::uint8_t> codes, std::span<float> weights) const;

  /// The least region that holds all pieces of positive weight.
  [[nodiscard]] const LatentRegion& support() const { return slices_.front().hull; }
  /// The least region that holds the pieces of the greatest weight.
  [[nodiscard]] const LatentRegion& likeliest() const { return slices_.back().hull; }
  /// Of the positive weights.
  [[nodiscard]] double least_weight() const { return slices_.front().height; }
  [[nodiscard]] double greatest_weight() const { return slices_.back().height; }
  /// Whether the support says all: the likelihood is constant on it.
  [[nodiscard]] bool is_hard() const { return slices_.size() == 1 && slices_.front().exact; }

  /// Whether the likeliest pieces are parted by unlikely ones, which a trajectory would seldom or never cross.
  [[nodiscard]] bool has_islands() const;

  /// Sets `region` to that in which the values are to stay for a while, given a uniform number. The regions that one
  /// number gives do not overlap, and each has the same chance from anywhere within it, relative to the likelihood
  /// there. So a move that leaves the prior in the region unchanged does the same for the posterior. Returns false if
  /// the values have no weight, which rounding alone can cause.
  bool draw_slice(std::span<const double> values, double uniform, LatentRegion& region) const;
  /// With a greater uniform number, `draw_slice` gives the likeliest box from anywhere within it. It is 1 if that box
  /// does not say all.
  [[nodiscard]] double holding_above() const;

  /// One bound of a piece of positive weight, in single precision.
  struct Condition {
    std::int32_t value = 0;
    float lower = 0;
    float upper = 0;
    float weight = 0;  ///< The piece's if this is its last condition, and else 0.
    std::uint8_t facies = 0;
  };

 private:
  /// The pieces whose weight is at least `height`.
  struct Slice {
    double height = 0;
    LatentRegion hull;
    bool exact = false;  ///< Whether they fill the hull.
  };

  [[nodiscard]] const Piece* piece_at(std::span<const double> values) const;
  void open_along(Index axis, double height, const Piece& here, std::span<const double> values,
                  LatentRegion& region) const;
  [[nodiscard]] bool touch(const LatentRegion& one, const LatentRegion& other) const;

  std::vector<Piece> pieces_;
  std::vector<Condition> conditions_;
  const VoronoiMap* map_;
  std::vector<Slice> slices_;  ///< One for each positive weight, ascending.
};

}  // namespace cyclothem
