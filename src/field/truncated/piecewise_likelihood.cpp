#include "field/truncated/piecewise_likelihood.hpp"

#include <algorithm>
#include <set>

#include "core/disjoint_sets.hpp"
#include "core/dispatch.hpp"
#include "core/special.hpp"

namespace cyclothem {
namespace {

/// Whether a box holds the values, along all axes but one.
bool box_holds(std::span<const Bounds> box, std::span<const double> values, Index except = -1) {
  for (Index n = 0; n < std::ssize(box); ++n) {
    if (n != except && !(values[n] > box[n].lower && values[n] <= box[n].upper)) return false;
  }
  return true;
}

/// Cuts a box at the thresholds of another, and keeps the part that holds the values.
void cut_around(std::span<const double> values, std::span<const Bounds> other, std::span<Bounds> box) {
  for (std::size_t n = 0; n < values.size(); ++n) {
    for (const double cut : {other[n].lower, other[n].upper})
      box[n] = box[n].within(cut < values[n] ? Bounds{cut, infinity} : Bounds{-infinity, cut});
  }
}

bool regions_overlap(const LatentRegion& one, const LatentRegion& other) {
  const auto meet = [](const Bounds& a, const Bounds& b) { return !a.within(b).empty(); };
  return (one.facies & other.facies).any() && std::ranges::equal(one.box, other.box, meet);
}

void add_conditions(const PiecewiseLikelihood::Piece& piece, std::vector<PiecewiseLikelihood::Condition>& conditions) {
  std::uint8_t facies = 0;
  while (!piece.region.facies[facies]) ++facies;
  const bool unbounded = std::ranges::all_of(piece.region.box, &Bounds::free);
  for (std::int32_t n = 0; n < std::ssize(piece.region.box); ++n) {
    const Bounds& bounds = piece.region.box[n];
    if (!bounds.free() || (unbounded && n == 0))
      conditions.push_back({n, static_cast<float>(bounds.lower), static_cast<float>(bounds.upper), 0, facies});
  }
  conditions.back().weight = static_cast<float>(piece.weight);
}

/// `codes` is null without a map.
CYCLOTHEM_VECTORIZED_WIDE void weigh_sets(std::span<const PiecewiseLikelihood::Condition> conditions,
                                          MatrixView<const float> values, const std::uint8_t* codes, float* weights) {
  for (Index first = 0; first < values.columns; first += 8) {
    EightInts facies{};
    for (int n = 0; n < 8 && codes != nullptr; ++n) facies[n] = codes[first + n];
    EightFloats sums{};
    EightInts within = ~EightInts{};
    for (const PiecewiseLikelihood::Condition& condition : conditions) {
      EightFloats own;
      load_eight(&values(condition.value, first), own);
      within &= (own > condition.lower) & (own <= condition.upper);
      if (condition.weight == 0) continue;
      if (codes != nullptr) within &= facies == condition.facies;
      sums = within != 0 ? sums + condition.weight : sums;
      within = ~EightInts{};
    }
    store_eight(sums, weights + first);
  }
}

}  // namespace

PiecewiseLikelihood::PiecewiseLikelihood(std::vector<Piece> pieces, const VoronoiMap* map)
    : pieces_(std::move(pieces)), map_(map) {
  std::set<double> heights;
  for (const Piece& piece : pieces_) {
    if (piece.weight == 0) continue;
    heights.insert(piece.weight);
    add_conditions(piece, conditions_);
  }
  for (const double height : heights) {
    LatentRegion hull{std::vector(values(), Bounds{infinity, -infinity}), {}};
    for (const auto& [region, weight] : pieces_) {
      if (weight < height) continue;
      hull.facies |= region.facies;
      std::ranges::transform(hull.box, region.box, hull.box.begin(), [](const Bounds& a, const Bounds& b) {
        return Bounds{std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
      });
    }
    const bool exact = std::ranges::none_of(
        pieces_, [&](const Piece& piece) { return piece.weight < height && regions_overlap(piece.region, hull); });
    slices_.push_back({height, std::move(hull), exact});
  }
}

const PiecewiseLikelihood::Piece* PiecewiseLikelihood::piece_at(std::span<const double> values) const {
  const int facies = map_ == nullptr ? 0 : map_->facies_at({values[0], values[1]});
  const auto found = std::ranges::find_if(
      pieces_, [&](const Piece& piece) { return piece.region.facies[facies] && box_holds(piece.region.box, values); });
  return found == pieces_.end() ? nullptr : &*found;
}

double PiecewiseLikelihood::weight_at(std::span<const double> values) const {
  const Piece* piece = piece_at(values);
  return piece == nullptr ? 0 : piece->weight;
}

void PiecewiseLikelihood::weigh(MatrixView<const float> values, std::span<std::uint8_t> codes,
                                std::span<float> weights) const {
  if (map_ != nullptr) map_->classify(&values(0, 0), &values(1, 0), codes);
  weigh_sets(conditions_, values, map_ != nullptr ? codes.data() : nullptr, weights.data());
}

bool PiecewiseLikelihood::draw_slice(std::span<const double> values, double uniform, LatentRegion& region) const {
  const Piece* here = piece_at(values);
  if (here == nullptr || here->weight == 0) return false;
  const double height = uniform * here->weight;
  const auto slice = std::ranges::lower_bound(slices_, height, {}, &Slice::height);
  if (slice->exact) {
    region = slice->hull;
    return true;
  }
  // The place of the height between two weights is uniform too, and does not depend on the values.
  const double below = slice == slices_.begin() ? 0 : std::prev(slice)->height;
  const auto axis = static_cast<Index>((height - below) / (slice->height - below) * static_cast<double>(values.size()));
  open_along(std::min(axis, std::ssize(values) - 1), slice->height, *here, values, region);
  return true;
}

double PiecewiseLikelihood::holding_above() const {
  if (map_ != nullptr || !slices_.back().exact) return 1;
  return slices_.size() == 1 ? 0 : slices_[slices_.size() - 2].height / slices_.back().height;
}

// A slice that is no box is crossed along one axis at a time. The other values stay between the nearest thresholds of
// any piece, so that all places in the region meet the same pieces along that axis. A map is one axis.
void PiecewiseLikelihood::open_along(Index axis, double height, const Piece& here, std::span<const double> values,
                                     LatentRegion& region) const {
  region = here.region;
  for (const Piece& piece : pieces_) cut_around(values, piece.region.box, region.box);
  if (map_ != nullptr && axis < 2) {
    for (const auto& [other, weight] : pieces_) {
      if (weight >= height && box_holds(other.box, values)) region.facies |= other.facies;
    }
    return;
  }
  Bounds& run = region.box[axis] = here.region.box[axis];
  for (Bounds before{0, 0}; before != run;) {
    before = run;
    for (const auto& [other, weight] : pieces_) {
      if (weight < height || other.facies != region.facies || !box_holds(other.box, values, axis)) continue;
      if (other.box[axis].lower == run.upper) run.upper = other.box[axis].upper;
      if (other.box[axis].upper == run.lower) run.lower = other.box[axis].lower;
    }
  }
}

// Boxes touch if they share a face that is wide enough to be found.
bool PiecewiseLikelihood::touch(const LatentRegion& one, const LatentRegion& other) const {
  constexpr double narrowest = 0.1;  // The face's measure, were the fields independent.
  int abutting = one.facies == other.facies ? 0 : 1;
  double face = 1;
  for (Index n = 0; n < values(); ++n) {
    const Bounds common = one.box[n].within(other.box[n]);
    if (common.lower > common.upper) return false;
    if (common.empty()) ++abutting;
    if (!common.empty()) face *= normal_mass(common.lower, common.upper);
  }
  return abutting == 1 && face > narrowest;
}

bool PiecewiseLikelihood::has_islands() const {
  constexpr double passable = 0.2;  // Of the greatest weight: one in five trajectories that meet such a piece enter it.
  const Slice& slice = *std::ranges::lower_bound(slices_, passable * slices_.back().height, {}, &Slice::height);
  if (map_ != nullptr && map_->has_islands(slice.hull.facies)) return true;
  if (slice.exact) return false;
  std::vector<const LatentRegion*> likely;
  for (const Piece& piece : pieces_) {
    if (piece.weight >= slice.height) likely.push_back(&piece.region);
  }
  DisjointSets<Index> joined(std::ssize(likely));
  for (Index one = 0; one < std::ssize(likely); ++one) {
    for (Index other = 0; other < one; ++other) {
      if (touch(*likely[one], *likely[other])) joined.join(one, other);
    }
  }
  Index islands = 0;
  joined.numbered(islands);
  return islands > 1;
}

}  // namespace cyclothem
