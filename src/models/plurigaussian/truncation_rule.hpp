#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/bounds.hpp"
#include "grid/tiling.hpp"
#include "models/plurigaussian/spec.hpp"
#include "wells/well.hpp"

namespace cyclothem {

/// The truncation rule of a plurigaussian model: which facies and overprint each value of the latent fields gives. It
/// cuts their space into boxes, by a tree of two-way splits with one threshold each. Diagenesis continues the tree
/// under each host facies. The rule holds no thresholds, since they may differ from cell to cell: calls take them in
/// the order of `splits`.
///
/// With a Voronoi map in place of the tree, the map gives the facies and only the overprints are splits. Under a
/// trend, the thresholds are then followed by a weight for each facies, which makes the map a power diagram.
class TruncationRule {
 public:
  /// One side of a split. A value equal to the threshold is low.
  struct Side {
    Index split = 0;
    bool high = false;
  };
  /// The sides taken from the root.
  using Path = std::vector<Side>;

  /// A facies with one overprint, or unaltered.
  struct Leaf {
    Label label;
    double share = 1;  ///< Of its facies. Where shares vary, `overprint_shares.hpp` has those of each cell.
    Path path;
  };

  /// Splits come before those beneath them.
  struct Split {
    int field = 0;
    Path path;
    Range low_leaves;
    Range high_leaves;
  };

  /// Neither the spec's rule nor its overprints' shares may be `auto`.
  explicit TruncationRule(const PlurigaussianSpec& spec);

  /// Null for a tree.
  [[nodiscard]] const VoronoiMap* map() const { return map_ ? &*map_ : nullptr; }
  /// Those among a cell's thresholds. There are none without a map and a trend.
  [[nodiscard]] std::span<const double> map_weights(std::span<const double> thresholds) const {
    return thresholds.subspan(std::min(splits_.size(), thresholds.size()));
  }

  [[nodiscard]] const std::vector<Leaf>& leaves() const { return leaves_; }
  [[nodiscard]] const std::vector<Split>& splits() const { return splits_; }

  /// `shares` holds those of one cell, or is empty for the rule's own.
  [[nodiscard]] double share_of_leaf(Index leaf, std::span<const double> shares) const {
    return shares.empty() ? leaves_[leaf].share : shares[leaf];
  }

  /// The way to a logged label, or nothing if the rule never gives it. An overprint that is not logged stops at its
  /// host.
  [[nodiscard]] const Path* path_to(const Label& label) const;

  /// The bounds on each field at the end of a path.
  [[nodiscard]] std::vector<Bounds> box(const Path& path, std::span<const double> thresholds) const;

  /// Labels a run of cells. `latent` is [field, cell]; `thresholds` is [split, cell], or has one column for all cells.
  /// `overprints` may be empty.
  void classify(MatrixView<const float> latent, MatrixView<const float> thresholds, std::span<std::uint8_t> facies,
                std::span<std::uint8_t> overprints) const;

 private:
  template <class AddBranch>
  void add_cut(int field, std::size_t branches, Path path, AddBranch add_branch);
  void add_tree(const RuleTree& tree, const Path& path, const std::optional<DiagenesisSpec>& diagenesis);

  int fields_;
  std::optional<VoronoiMap> map_;
  std::vector<std::int32_t> first_labels_;  ///< For each facies of the map.
  std::vector<Leaf> leaves_;
  std::vector<Split> splits_;
  std::vector<Leaf> hosts_;  ///< Each facies before its overprints.
};

}  // namespace cyclothem
