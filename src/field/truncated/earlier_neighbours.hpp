#pragma once

#include <span>
#include <vector>

#include "field/truncated/prior_at_data.hpp"

namespace cyclothem {

/// Chooses the earlier values from which some are kriged in Vecchia's approximation. Wells go in their order, and
/// within one the levels.
class EarlierNeighbours {
 public:
  /// The prior must outlive it.
  explicit EarlierNeighbours(const PriorAtData& prior);

  /// For a rough covariance: the next levels of the nearest wells, and some of its own. They end with the value itself.
  std::vector<Index> of(Index value, Index levels_below);
  /// For a smooth one: the levels about one of `pieces_of_logs`, in its own well and those that tell most about it.
  /// They end with the piece itself.
  std::vector<Index> of_piece(std::span<const Index> piece);

 private:
  /// The columns of those that tell most about it.
  std::vector<Index> wells_for_piece(std::span<const Index> piece);
  /// By their correlation with a run, on one level of its field.
  void rank_wells(const DataLayout::Run& run);
  /// Adds a well's values on some levels that are correlated with one, and returns whether there are any.
  bool add(Index value, Index column, Range levels, int field, std::vector<Index>& found) const;
  void add_for_piece(std::span<const Index> piece, Index column, Index level, std::vector<Index>& found) const;

  const PriorAtData& prior_;
  std::vector<std::vector<const DataLayout::Run*>> runs_;  ///< Of each column.
  const DataLayout::Run* ranked_for_ = nullptr;
  std::vector<std::pair<double, Index>> ranked_;
};

/// Cuts all values into pieces, each of which has linked fields on a few consecutive levels of one well. The pieces,
/// and the values in each, are in the order in which they are kriged.
std::vector<std::vector<Index>> pieces_of_logs(const PriorAtData& prior);

}  // namespace cyclothem
