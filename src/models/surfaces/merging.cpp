#include "models/surfaces/merging.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "core/disjoint_sets.hpp"

namespace cyclothem {
namespace {

/// Shares are summed as whole numbers of this part, so that the ranks' order does not matter.
constexpr double share_unit = 1.0 / 4096;
constexpr std::int32_t no_layer = std::numeric_limits<std::int32_t>::max();

/// Calls visit(layer, column) wherever a layer holds the centre of a cell in the deposit.
template <class Visit>
void for_each_body(const Matrix<float>& stack, const Tile& tile, const Frame& frame, Visit visit) {
  const Grid& grid = frame.grid();
  const auto lowest = static_cast<float>(grid.centre(2, -1));
  const auto inverse = static_cast<float>(1 / grid.spacing[2]);
  std::vector<int> passed(tile.columns());
  std::vector<int> end(tile.columns());
  for (Index c = 0; c < tile.columns(); ++c) {
    const Range active = frame.active(tile.column(c));
    passed[c] = static_cast<int>(active.first);
    end[c] = static_cast<int>(active.end());
  }
  for (Index layer = 0; layer <= stack.rows(); ++layer) {
    for (Index c = 0; c < tile.columns(); ++c) {
      const auto all = static_cast<float>(end[c]);
      const int beneath =
          layer < stack.rows() ? static_cast<int>(std::clamp((stack(layer, c) - lowest) * inverse, 0.0F, all)) : end[c];
      if (beneath <= passed[c]) continue;
      passed[c] = beneath;
      visit(layer, c);
    }
  }
}

/// What a region could merge with.
struct Cover {
  std::int32_t own_layer = 0;
  std::int32_t layer = no_layer;      ///< The oldest that lies on it anywhere, also outside the deposit.
  std::vector<std::int32_t> regions;  ///< Those of that layer that lie on it within the deposit.
};

/// By region. The lowest layer has no base, and so is given no cover. Collective.
std::vector<Cover> find_covers(const Regions& regions, const Communicator& group) {
  std::vector<Cover> covers(regions.volumes.size());
  for (const Matrix<std::int32_t>& labels : regions.on_tiles) {
    std::vector<std::int32_t> above(labels.columns(), no_layer);
    for (auto layer = static_cast<std::int32_t>(labels.rows() - 1); layer > 0; --layer) {
      for (Index c = 0; c < labels.columns(); ++c) {
        if (labels(layer, c) == Regions::none) continue;
        Cover& cover = covers[labels(layer, c)];
        cover.own_layer = layer;
        cover.layer = std::min(cover.layer, std::exchange(above[c], layer));
      }
    }
  }
  std::vector<double> seen;
  for (std::size_t region = 0; region < covers.size(); ++region) {
    if (covers[region].own_layer == 0) continue;
    seen.insert(seen.end(), {static_cast<double>(region), static_cast<double>(covers[region].own_layer),
                             static_cast<double>(covers[region].layer)});
  }
  seen = group.concatenate(seen);
  for (auto at = seen.begin(); at != seen.end(); at += 3) {
    Cover& cover = covers[std::lround(at[0])];
    cover.own_layer = static_cast<std::int32_t>(at[1]);
    cover.layer = std::min(cover.layer, static_cast<std::int32_t>(at[2]));
  }
  for (const auto& [below, above, area] : regions.contacts) {
    if (covers[above].own_layer == covers[below].layer) covers[below].regions.push_back(above);
  }
  return covers;
}

/// The merges of one round. No region both moves and is joined.
class MergePlan {
 public:
  MergePlan(std::vector<Cover> covers, std::vector<int> facies, MergeKind kind)
      : covers_(std::move(covers)), facies_(std::move(facies)), kind_(kind), roles_(covers_.size()) {
    for (std::size_t n = 0; n < covers_.size(); ++n) sets_.add();
  }

  [[nodiscard]] Index size() const { return std::ssize(covers_); }
  [[nodiscard]] Index cover_layer(Index region) const { return covers_[region].layer; }
  [[nodiscard]] bool moves(std::int32_t region) const {
    return region != Regions::none && roles_[region] == Role::moves;
  }
  [[nodiscard]] bool any_moves() const { return std::ranges::count(roles_, Role::moves) > 0; }

  /// Whether the merges so far, the logs and the kind leave the region free to join its cover.
  [[nodiscard]] bool allows(std::int32_t region) {
    if (roles_[region] != Role::stays || covers_[region].regions.empty()) return false;
    int facies = facies_of(region);
    int logged = facies == not_logged ? 0 : 1;
    for (const std::int32_t other : covers_[region].regions) {
      if (roles_[other] == Role::moves) return false;
      if (facies_of(other) == not_logged) continue;
      if (logged++ > 0 && facies != facies_of(other)) return false;
      facies = facies_of(other);
    }
    return (logged > 1) == (kind_ == MergeKind::alike);
  }

  void merge(std::int32_t region) {
    roles_[region] = Role::moves;
    for (const std::int32_t other : covers_[region].regions) {
      roles_[other] = Role::is_joined;
      const int facies = facies_of(region) == not_logged ? facies_of(other) : facies_of(region);
      sets_.join(region, other);
      facies_[sets_.root(region)] = facies;
    }
  }

  void withdraw(Index region) { roles_[region] = Role::stays; }

  /// The surfaces [surface, column] after the merges, from those before and their regions.
  [[nodiscard]] Matrix<float> applied(Matrix<float> surfaces, const Matrix<std::int32_t>& labels) const {
    for (Index layer = 1; layer < surfaces.rows(); ++layer) {
      for (Index c = 0; c < surfaces.columns(); ++c) {
        if (!moves(labels(layer, c))) continue;
        for (Index row = layer; row < cover_layer(labels(layer, c)); ++row) surfaces(row, c) = surfaces(layer - 1, c);
      }
    }
    return surfaces;
  }

 private:
  enum class Role : std::uint8_t { stays, moves, is_joined };

  int facies_of(std::int32_t region) { return facies_[sets_.root(region)]; }

  std::vector<Cover> covers_;
  std::vector<int> facies_;  ///< Logged, by the root of each set.
  MergeKind kind_;
  std::vector<Role> roles_;
  DisjointSets<std::int32_t> sets_;
};

// A column's excess is shared equally among the boundaries in it that a merge could erase, and a merge's probability is
// its mean share. So each column is expected to lose about its excess.
std::vector<double> merge_probabilities(const Stack& stack, MergePlan& plan, const BodyCounts& wanted,
                                        const Frame& frame, const Communicator& group) {
  const Index regions = plan.size();
  std::vector<Index> joins(regions, -1);  // The layer, for a region that may.
  for (std::int32_t region = 0; region < regions; ++region)
    joins[region] = plan.allows(region) ? plan.cover_layer(region) : -1;
  const Tiling tiling(frame.grid());
  const Range own = share_of(tiling.count(), group.rank(), group.size());
  std::vector<std::int64_t> sums(2 * regions);  // Of the shares, and of the columns.
  for (Index n = 0; n < own.count; ++n) {
    const Tile tile = tiling[own.first + n];
    std::vector<double> excess(tile.columns());
    std::vector<int> candidates(tile.columns());
    std::vector<std::int32_t> beneath(tile.columns(), Regions::none);
    std::vector<std::pair<std::int32_t, Index>> places;
    for_each_body(stack.on_tiles[n], tile, frame, [&](Index layer, Index c) {
      ++excess[c];
      const std::int32_t lower = std::exchange(beneath[c], stack.regions.on_tiles[n](layer, c));
      if (lower == Regions::none || joins[lower] != layer) return;
      ++candidates[c];
      places.emplace_back(lower, c);
    });
    for (const auto& [region, c] : places) {
      sums[region] += std::llround((excess[c] - wanted[n][c]) / share_unit / candidates[c]);
      ++sums[regions + region];
    }
  }
  group.sum(sums);
  std::vector<double> probabilities(regions);
  for (Index region = 0; region < regions; ++region) {
    if (sums[region] > 0)
      probabilities[region] =
          share_unit * static_cast<double>(sums[region]) / static_cast<double>(sums[regions + region]);
  }
  return probabilities;
}

/// In its new layer a body may touch more than the plan foresaw. This withdraws each merge that thereby ends in a
/// region of two logged facies, and returns whether there was one. Collective.
bool withdraw_conflicts(const Stack& before, const Stack& after, std::span<const WellColumn> wells, MergePlan& plan,
                        const Communicator& group) {
  std::set<std::int32_t> mixed;
  for (const Parting& parting : plan_partings(wells, after.at_wells, after.regions))
    mixed.insert(parting.regions.begin(), parting.regions.end());
  if (mixed.empty()) return false;
  std::vector<std::int64_t> faults(plan.size());
  for (std::size_t n = 0; n < before.on_tiles.size(); ++n) {
    const Matrix<std::int32_t>& labels = before.regions.on_tiles[n];
    for (Index at = 0; at < std::ssize(labels.values()); ++at) {
      const std::int32_t region = labels.values()[at];
      if (plan.moves(region) &&
          mixed.contains(after.regions.on_tiles[n](plan.cover_layer(region), at % labels.columns())))
        faults[region] = 1;
    }
  }
  group.sum(faults);
  for (Index region = 0; region < plan.size(); ++region) {
    if (faults[region] > 0) plan.withdraw(region);
  }
  return true;
}

}  // namespace

BodyCounts count_bodies(const Stack& stack, const Frame& frame, const Communicator& group) {
  const Tiling tiling(frame.grid());
  const Range own = share_of(tiling.count(), group.rank(), group.size());
  BodyCounts counts;
  for (Index n = 0; n < own.count; ++n) {
    std::vector<float>& on_tile = counts.emplace_back(stack.on_tiles[n].columns());
    for_each_body(stack.on_tiles[n], tiling[own.first + n], frame,
                  [&](Index /*layer*/, Index column) { ++on_tile[column]; });
  }
  return counts;
}

void merge_bodies(Stack& stack, MergeKind kind, const BodyCounts& wanted, std::span<const WellColumn> wells,
                  std::span<const Column> columns, const Frame& frame, const RandomStream& stream,
                  const Communicator& group) {
  MergePlan plan(find_covers(stack.regions, group), logged_region_facies(wells, stack.at_wells, stack.regions), kind);
  const std::vector<double> probabilities = merge_probabilities(stack, plan, wanted, frame, group);
  for (std::int32_t region = 0; region < plan.size(); ++region) {
    if (stream.uniform(region) < probabilities[region] && plan.allows(region)) plan.merge(region);
  }
  // A region of two logged facies holds a body that moved, so each pass withdraws one at least.
  while (plan.any_moves()) {
    Stack merged{.at_wells = plan.applied(stack.at_wells, stack.regions.at_wells), .added = stack.added};
    group.together([&] {
      for (std::size_t n = 0; n < stack.on_tiles.size(); ++n)
        merged.on_tiles.push_back(plan.applied(stack.on_tiles[n], stack.regions.on_tiles[n]));
    });
    merged.regions = find_regions(merged.on_tiles, frame, columns, group);
    if (withdraw_conflicts(stack, merged, wells, plan, group)) continue;
    stack = std::move(merged);
    return;
  }
}

}  // namespace cyclothem
