#include "field/truncated/earlier_neighbours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/disjoint_sets.hpp"
#include "field/truncated/screening.hpp"

namespace cyclothem {
namespace {

/// Twelve gave the same probabilities, even for 60 wells on a square three Gaussian scales wide.
constexpr Index most_wells = 6;
constexpr double least_covariance = 1e-4;  // The nugget would hide a weaker one.

}  // namespace

EarlierNeighbours::EarlierNeighbours(const PriorAtData& prior) : prior_(prior), runs_(prior.layout().columns.size()) {
  for (const DataLayout::Run& run : prior.layout().runs) runs_[run.column].push_back(&run);
}

std::vector<Index> EarlierNeighbours::of(Index value, Index levels_below) {
  const DataLayout::Run& run = prior_.layout().run_at(value);
  const Index level = prior_.layout().level_of(value);
  if (&run != ranked_for_) rank_wells(run);
  std::vector<Index> found;
  for (Index n = 0, wells = 0; n < std::ssize(ranked_) && wells < most_wells; ++n)
    wells += add(value, ranked_[n].second, {level - 1, 3}, run.field, found) ? 1 : 0;
  add(value, run.column, {level - levels_below, levels_below + 1}, run.field, found);
  std::erase_if(found, [&](Index other) {
    return other >= value && prior_.layout().run_at(other).column == run.column &&
           prior_.layout().level_of(other) == level;
  });
  found.push_back(value);
  return found;
}

// Under a separable covariance a well's residual from its neighbours has the vertical correlation too, so all wells
// need like levels. Those further off are thinned out, since a smooth field varies little between them. For a given
// time, the factor's determinant comes nearest the exact one if its own well is thinned far less than the others.
std::vector<Index> EarlierNeighbours::of_piece(std::span<const Index> piece) {
  constexpr std::array<Index, 21> own = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 18, 21, 24, 28, 33, 40, 48};
  constexpr std::array<Index, 6> below = {1, 3, 6, 11, 20, 36};
  constexpr std::array<Index, 3> above = {1, 3, 7};  // For shifted links, and logs that begin higher.
  const DataLayout::Run& run = prior_.layout().run_at(piece.front());
  const Index lowest = prior_.layout().level_of(piece.front());
  const Index highest = prior_.layout().level_of(piece.back());
  std::vector<Index> found;
  for (const Index column : wells_for_piece(piece)) {
    for (Index level = lowest; level <= highest; ++level) add_for_piece(piece, column, level, found);
    for (const Index lag : below) add_for_piece(piece, column, lowest - lag, found);
    for (const Index lag : above) add_for_piece(piece, column, highest + lag, found);
  }
  for (const Index lag : own) add_for_piece(piece, run.column, lowest - lag, found);
  found.insert(found.end(), piece.begin(), piece.end());
  return found;
}

std::vector<Index> EarlierNeighbours::wells_for_piece(std::span<const Index> piece) {
  constexpr Index most_candidates = 16;  // Two rings of the earlier wells, which lie to one side.
  const DataLayout& layout = prior_.layout();
  const DataLayout::Run& run = layout.run_at(piece.front());
  if (&run != ranked_for_) rank_wells(run);
  std::set<int> fields;
  for (const Index value : piece) fields.insert(layout.run_at(value).field);
  const Index lowest = layout.level_of(piece.front());
  const Index end = layout.level_of(piece.back()) + 1;
  std::vector<CandidateWell> candidates;
  for (Index n = 0; n < std::ssize(ranked_) && std::ssize(candidates) < most_candidates; ++n) {
    Index values = 0;
    for (const DataLayout::Run* other : runs_[ranked_[n].second]) {
      if (!fields.contains(other->field)) continue;
      values += std::max<Index>(std::min(end, other->levels.end()) - std::max(lowest, other->levels.first), 0);
    }
    if (values > 0) candidates.push_back({ranked_[n].second, values >= std::ssize(piece)});
  }
  std::vector<const Matrix<float>*> correlations;
  for (const int field : fields) {
    for (const PriorAtData::Coupling& coupling : prior_.couplings()[field]) {
      if (std::ranges::count(correlations, &prior_.lateral_of(coupling)) == 0)
        correlations.push_back(&prior_.lateral_of(coupling));
    }
  }
  return most_telling_wells(run.column, candidates, correlations, most_wells);
}

void EarlierNeighbours::rank_wells(const DataLayout::Run& run) {
  constexpr Index most_searched = 40;  // Some wells miss a level, and the next then stand in.
  ranked_for_ = &run;
  ranked_.assign(run.column, {});
  for (const PriorAtData::Coupling& coupling : prior_.couplings()[run.field]) {
    if (coupling.to_field != run.field) continue;
    const float* lateral = &prior_.lateral_of(coupling)(coupling.from_sites + run.column, coupling.to_sites);
    const double level = coupling.by_lag[coupling.by_lag.size() / 2];
    for (Index other = 0; other < run.column; ++other)
      ranked_[other] = {ranked_[other].first + level * lateral[other], other};
  }
  const auto last = ranked_.begin() + std::min(most_searched, run.column);
  std::ranges::partial_sort(ranked_, last, std::greater());
  ranked_.erase(last, ranked_.end());
}

bool EarlierNeighbours::add(Index value, Index column, Range levels, int field, std::vector<Index>& found) const {
  const std::size_t before = found.size();
  for (const DataLayout::Run* run : runs_[column]) {
    const Index end = std::min(levels.end(), run->levels.end());
    for (Index k = std::max(levels.first, run->levels.first); k < end; ++k) {
      const Index other = run->first + k - run->levels.first;
      if (std::abs(prior_.covariance(value, other)) > (run->field == field ? least_covariance : 1e-2))
        found.push_back(other);
    }
  }
  return found.size() > before;
}

void EarlierNeighbours::add_for_piece(std::span<const Index> piece, Index column, Index level,
                                      std::vector<Index>& found) const {
  for (const DataLayout::Run* run : runs_[column]) {
    if (!run->levels.holds(level)) continue;
    const Index other = run->first + level - run->levels.first;
    if (std::ranges::any_of(piece,
                            [&](Index own) { return std::abs(prior_.covariance(own, other)) > least_covariance; }))
      found.push_back(other);
  }
}

std::vector<std::vector<Index>> pieces_of_logs(const PriorAtData& prior) {
  constexpr Index levels =
      16;  // As many as are needed about a piece, which makes each value's share of the work least.
  DisjointSets<Index> linked(std::ssize(prior.couplings()));
  for (Index field = 0; field < std::ssize(prior.couplings()); ++field) {
    for (const PriorAtData::Coupling& coupling : prior.couplings()[field]) linked.join(field, coupling.to_field);
  }
  const DataLayout& layout = prior.layout();
  std::vector<std::array<Index, 4>> order(layout.size());
  for (Index value = 0; value < layout.size(); ++value)
    order[value] = {linked.root(layout.run_at(value).field), layout.run_at(value).column, layout.level_of(value),
                    value};
  std::ranges::sort(order);
  std::vector<std::vector<Index>> pieces;
  std::array<Index, 3> first{-1};
  for (const auto& [fields, column, level, value] : order) {
    if (fields != first[0] || column != first[1] || level >= first[2] + levels) {
      first = {fields, column, level};
      pieces.emplace_back();
    }
    pieces.back().push_back(value);
  }
  return pieces;
}

}  // namespace cyclothem
