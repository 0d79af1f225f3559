#include "models/surfaces/stack.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/fingerprint.hpp"
#include "core/shares.hpp"
#include "models/surfaces/merging.hpp"
#include "models/surfaces/well_alignment.hpp"

namespace cyclothem {
namespace {

/// A parting adds a contact wherever it lies within its layer, so it is made to cross that quickly: it undulates this
/// many times as much as other surfaces. More would add fewer contacts, and make steeper flanks.
constexpr float parting_gain = 2;
/// Where a parting need only pass above or below a well's bed, it clears that by this share of the standard deviation
/// of a surface's change to the nearest well. Without it, wedges would begin right beside the wells.
constexpr double parting_clearance = 0.4;

/// The rows of two matrices in the order of the events.
template <class T>
Matrix<T> interleave(std::span<const Event> events, const Matrix<T>& deposits, const Matrix<T>& erosions) {
  Matrix<T> result(std::ssize(events), deposits.columns());
  std::array<Index, 2> next{};
  for (Index e = 0; e < result.rows(); ++e)
    std::ranges::copy(events[e].erodes ? erosions.row(next[0]++) : deposits.row(next[1]++), result.row(e).begin());
  return result;
}

std::vector<double> ranks_of(std::span<const Event> events, bool erosive) {
  std::vector<double> ranks;
  for (const Event& event : events) {
    if (event.erodes == erosive) ranks.push_back(event.rank);
  }
  return ranks;
}

Matrix<float> in_single_precision(const Matrix<double>& values) {
  Matrix<float> result(values.rows(), values.columns());
  std::ranges::transform(values.values(), result.values().begin(),
                         [](double value) { return static_cast<float>(value); });
  return result;
}

}  // namespace

StackBuilder::StackBuilder(const SurfacesSpec& spec, const Setting& setting)
    : spec_(spec),
      setting_(setting),
      deposits_(spec.covariance, spec.last_covariance, count(), setting, spec.harmonics.get()),
      erosions_(spec.erosive_covariance.empty() ? spec.covariance : spec.erosive_covariance,
                spec.erosive_covariance.empty() ? spec.last_covariance : spec.last_erosive_covariance, count(), setting,
                spec.harmonics.get()),
      relief_(spec, setting) {
  const Grid& grid = setting.grid();
  // Up to this limit floats lie within 0.06 of a cell of each other, well inside WellColumn's margin of a fifth.
  if (std::max(std::abs(grid.origin[2]), std::abs(grid.end(2))) > 5e5 * grid.spacing[2]) {
    throw InputError(
        spec.where, "surfaces are kept in single precision, which cannot tell cells this thin apart at this elevation");
  }
  for (const std::span<const LoggedCell> cells : by_column(setting.cells)) {
    columns_.push_back(cells.front().column);
    wells_.emplace_back(cells, grid);
  }
}

double StackBuilder::memory(Index surfaces, int ranks) const {
  const Grid& grid = setting_.grid();
  const Tiling tiling(grid);
  const Index own = divide_up(tiling.count(), ranks) * tiling.largest().columns();
  const Index edges = 2 * tiling.count() * (tiling.largest().nx + tiling.largest().ny);
  // With probability ξ of erosion, N depositional events come with about N·ξ / (1 − ξ) erosive ones.
  return deposits_.memory(surfaces) +
         erosions_.memory(std::lround(static_cast<double>(count()) * spec_.erosion / (1 - spec_.erosion))) +
         static_cast<double>(surfaces) * static_cast<double>((wells_.empty() ? 16 : 20) * own + 8 * edges) +
         SurfaceKriging::memory(grid, std::ssize(columns_));
}

std::uint64_t StackBuilder::fingerprint() const {
  Fingerprint hash;
  for (const RankedSurfaces* field : {&deposits_, &erosions_})
    hash.add(static_cast<std::int64_t>(field->fingerprint()));
  relief_.add_to(hash);
  return hash.value();
}

void StackBuilder::prepare() {
  deposits_.prepare();
  erosions_.prepare();
  const Grid& grid = setting_.grid();
  neighbours_.clear();
  for (const Column& column : columns_) {
    neighbours_.push_back(std::ranges::min(
        columns_, {}, [&](const Column& other) { return other == column ? infinity : grid.distance(column, other); }));
  }
  kriging_.emplace(deposits_.at_rank(0.5).kriging_structure(), setting_.grid(), columns_);
}

template <class T>
void StackBuilder::add_means(std::span<const Event> events, std::span<const Column> columns, Matrix<T>& values) const {
  std::vector<T> heights(columns.size());
  std::vector<T> changes(columns.size());
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const std::array<double, 2> ends = relief_.ends(columns[c]);
    heights[c] = static_cast<T>(ends[0]);
    changes[c] = static_cast<T>(ends[1]);
  }
  for (Index e = 0; e < values.rows(); ++e) {
    const auto mean = static_cast<T>(events[e].mean);
    const auto rank = static_cast<T>(events[e].rank);
    for (Index c = 0; c < values.columns(); ++c) values(e, c) += mean + (heights[c] + rank * changes[c]);
  }
}

void StackBuilder::add_means(std::span<const Event> events, const Tile& tile, Matrix<float>& values) const {
  std::vector<Column> columns(tile.columns());
  for (Index c = 0; c < tile.columns(); ++c) columns[c] = tile.column(c);
  add_means(events, std::span<const Column>(columns), values);
}

StackBuilder::KrigedResiduals StackBuilder::krige_residuals(const Matrix<double>& unconditional,
                                                            const Matrix<double>& wanted) const {
  return {in_single_precision(wanted), kriging_.value().dual_weights(unconditional, wanted)};
}

// Kriging passes through the wells' levels but for rounding, which could move a surface across a cell's centre.
void StackBuilder::condition_tile(const KrigedResiduals& kriged, const Tile& tile, Matrix<float>& values) {
  kriging_.value().correct(kriged.weights, tile, values);
  for (Index well = 0; well < std::ssize(columns_); ++well) {
    for (Index e = 0; e < values.rows() && tile.holds(columns_[well]); ++e)
      values(e, tile.offset(columns_[well])) = kriged.levels(e, well);
  }
}

StackBuilder::KrigedResiduals StackBuilder::condition_events(std::span<const Event> events, const Regions& regions) {
  Matrix<double> unconditional = interleave(events, deposits_.at_columns(columns_), erosions_.at_columns(columns_));
  add_means(events, columns_, unconditional);
  std::vector<double> deviations(columns_.size());
  std::ranges::transform(columns_, deviations.begin(), [&](const Column& column) {
    return std::max(deposits_.at_rank(0.5).deviation(column), setting_.grid().spacing[2]);
  });
  const std::vector<Warp> warps =
      align_wells(wells_, stack_events(events, in_single_precision(unconditional)), regions, deviations);
  Matrix<double> wanted = unconditional;
  for (Index e = 0; e < wanted.rows(); ++e) {
    for (Index well = 0; well < wanted.columns(); ++well) wanted(e, well) = warps[well](wanted(e, well));
  }
  return krige_residuals(unconditional, wanted);
}

// A parting is a surface of the model's kind, about the mean level of its bounds.
StackBuilder::KrigedResiduals StackBuilder::draw_partings(std::span<const Parting> partings, const RandomStream& stream,
                                                          std::vector<Event>& events) {
  events.assign(partings.size(), {});
  for (std::size_t p = 0; p < partings.size(); ++p) {
    const auto& [layer, regions, wells, bounds] = partings[p];
    events[p].rank = rank_among(std::min(layer, count() - 1), count());
    for (std::size_t n = 0; n < wells.size(); ++n) {
      events[p].mean += ((bounds[n].upper < infinity ? bounds[n].upper : bounds[n].lower) -
                         relief_.at(columns_[wells[n]], events[p].rank)) /
                        static_cast<double>(wells.size());
    }
  }
  deposits_.draw(stream.child("planes"), ranks_of(events, false));
  Matrix<double> unconditional = deposits_.at_columns(columns_);
  for (double& value : unconditional.values()) value *= parting_gain;
  add_means(events, columns_, unconditional);
  Matrix<double> wanted = unconditional;
  for (Index p = 0; p < std::ssize(partings); ++p) {
    const Parting& parting = partings[p];
    const Index n = std::ssize(parting.wells);
    std::vector<Bounds> standard;
    std::vector<std::array<double, 2>> scales;  // The mean and the deviation at each well.
    for (Index a = 0; a < n; ++a) {
      const Column& column = columns_[parting.wells[a]];
      Bounds bounds = parting.bounds[a];
      const SurfaceField& field = deposits_.at_rank(events[p].rank);
      const double clearance = parting_clearance * field.increment_deviation(column, neighbours_[parting.wells[a]]);
      if (bounds.upper == infinity) bounds.lower += clearance;
      if (bounds.lower == -infinity) bounds.upper -= clearance;
      const double mean = events[p].mean + relief_.at(column, events[p].rank);
      // The standard deviation is raised to one cell at least, and until the bounds lie within three of it.
      const double deviation = std::max({parting_gain * field.deviation(column), setting_.grid().spacing[2],
                                         std::abs(std::clamp(mean, bounds.lower, bounds.upper) - mean) / 3});
      scales.push_back({mean, deviation});
      standard.push_back({(bounds.lower - mean) / deviation, (bounds.upper - mean) / deviation});
    }
    const std::vector<double> values =
        kriging_.value().draw_within(parting.wells, std::move(standard), stream.child("wells").child(p));
    for (Index a = 0; a < n; ++a) wanted(p, parting.wells[a]) = scales[a][0] + scales[a][1] * values[a];
  }
  return krige_residuals(unconditional, wanted);
}

void StackBuilder::renew_regions(Stack& stack, const Communicator& group) const {
  stack.regions = {};
  stack.regions = find_regions(stack.on_tiles, setting_.frame, columns_, group);
}

void StackBuilder::part_regions(Stack& stack, const RandomStream& stream, const Communicator& group) {
  const std::vector<Parting> partings = plan_partings(wells_, stack.at_wells, stack.regions);
  stack.added = std::ssize(partings);
  if (partings.empty()) return;
  const Tiling tiling(setting_.grid());
  const Range own = share_of(tiling.count(), group.rank(), group.size());
  group.together([&] {
    std::vector<Event> events;
    const KrigedResiduals kriged = draw_partings(partings, stream, events);
    stack.at_wells = insert_partings(stack.at_wells, stack.regions.at_wells, partings, kriged.levels);
    for (Index n = 0; n < own.count; ++n) {
      Matrix<float> levels = deposits_.on_tile(tiling[own.first + n]);
      for (float& level : levels.values()) level *= parting_gain;
      add_means(events, tiling[own.first + n], levels);
      condition_tile(kriged, tiling[own.first + n], levels);
      stack.on_tiles[n] = insert_partings(stack.on_tiles[n], stack.regions.on_tiles[n], partings, levels);
    }
  });
  renew_regions(stack, group);
}

// Each boundary that a parting adds is a contact. One of an unlogged body would be so with the chance 1 − Σ p², so more
// of those must go. Then bodies of one facies merge, until there are as many as were drawn.
void StackBuilder::merge_surplus(Stack& stack, const BodyCounts& drawn, const BodyCounts& aligned,
                                 const RandomStream& stream, const Communicator& group) const {
  constexpr int rounds = 3;  // A body cannot both move and be joined in one.
  // Each round takes from the columns that have too many and gives none back, so it aims at only this part of the
  // surplus. That evens the errors of a section and of a volume, which docs/surfaces.md gives.
  constexpr float aim = 0.4F;
  constexpr double least_chance = 0.25;  // Logs with far more contacts than the model must not strip it of its lenses.
  std::vector<double> shares = spec_.proportions;
  scale_to_one(shares);
  const auto chance = static_cast<float>(
      std::max(1 - std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0), least_chance));
  BodyCounts wanted = count_bodies(stack, setting_.frame, group);
  for (std::size_t n = 0; n < wanted.size(); ++n) {
    for (std::size_t c = 0; c < wanted[n].size(); ++c) wanted[n][c] -= (wanted[n][c] - aligned[n][c]) * aim / chance;
  }
  for (int round = 0; round < rounds; ++round)
    merge_bodies(stack, MergeKind::unlogged, wanted, wells_, columns_, setting_.frame, stream.child(round), group);
  merge_bodies(stack, MergeKind::alike, drawn, wells_, columns_, setting_.frame, stream.child(rounds), group);
}

Stack StackBuilder::draw(const RandomStream& stream, const Communicator& group) {
  const Tiling tiling(setting_.grid());
  const Range own = share_of(tiling.count(), group.rank(), group.size());
  Stack stack;
  std::vector<Event> events;
  std::vector<Matrix<float>> elevations;  // Kept only if there are wells.
  group.together([&] {
    events = draw_events(spec_.means.empty() ? draw_means(count(), setting_.extent().lower, setting_.extent().upper,
                                                          stream.child("means"))
                                             : spec_.means,
                         spec_.erosion, stream.child("events"));
    deposits_.draw(stream.child("deposits"), ranks_of(events, false));
    erosions_.draw(stream.child("erosions"), ranks_of(events, true));
    for (Index n = own.first; n < own.end(); ++n) {
      Matrix<float> on_tile = interleave<float>(events, deposits_.on_tile(tiling[n]), erosions_.on_tile(tiling[n]));
      add_means(events, tiling[n], on_tile);
      stack.on_tiles.push_back(stack_events(events, on_tile));
      if (!wells_.empty()) elevations.push_back(std::move(on_tile));
    }
  });
  renew_regions(stack, group);
  if (wells_.empty()) return stack;

  const BodyCounts drawn = count_bodies(stack, setting_.frame, group);
  group.together([&] {
    const KrigedResiduals kriged = condition_events(events, stack.regions);
    stack.at_wells = stack_events(events, kriged.levels);
    for (Index n = 0; n < own.count; ++n) {
      condition_tile(kriged, tiling[own.first + n], elevations[n]);
      stack.on_tiles[n] = stack_events(events, std::exchange(elevations[n], {}));
    }
  });
  renew_regions(stack, group);
  const BodyCounts aligned = count_bodies(stack, setting_.frame, group);
  part_regions(stack, stream.child("partings"), group);
  merge_surplus(stack, drawn, aligned, stream.child("merges"), group);
  return stack;
}

}  // namespace cyclothem
