#include "models/surfaces/stack.hpp"

#include <algorithm>
#include <cmath>

#include "core/fingerprint.hpp"
#include "models/surfaces/thinning.hpp"

namespace cyclothem {
namespace {

/// The rows of two matrices in the order of the events.
template <class T>
Matrix<T> interleave(std::span<const Event> events, const Matrix<T>& deposits, const Matrix<T>& erosions) {
  Matrix<T> result(std::ssize(events), deposits.columns());
  std::array<Index, 2> next{};
  for (Index e = 0; e < result.rows(); ++e)
    std::ranges::copy(events[e].erodes ? erosions.row(next[0]++) : deposits.row(next[1]++), result.row(e).begin());
  return result;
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
      deposits_(spec.covariance, setting),
      erosions_(spec.erosive_covariance.empty() ? spec.covariance : spec.erosive_covariance, setting) {
  const Grid& grid = setting.grid();
  // Up to this limit floats lie within 0.06 of a cell of each other, well inside WellColumn's margin of a fifth.
  if (std::max(std::abs(grid.origin[2]), std::abs(grid.end(2))) > 5e5 * grid.spacing[2]) {
    throw InputError(
        spec.where, "surfaces are kept in single precision, which cannot tell cells this thin apart at this elevation");
  }
  if (!spec.relief.file.empty()) relief_ = setting.read_raster(spec.relief.file);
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
         static_cast<double>(surfaces) * static_cast<double>(16 * own + 8 * edges) +
         SurfaceKriging::memory(grid, std::ssize(columns_));
}

std::uint64_t StackBuilder::fingerprint() const {
  Fingerprint hash;
  for (const SurfaceField* field : {&deposits_, &erosions_}) hash.add(static_cast<std::int64_t>(field->fingerprint()));
  return hash.add_rounded(relief_.values()).value();
}

void StackBuilder::prepare() {
  deposits_.prepare();
  erosions_.prepare();
  kriging_.emplace(deposits_.kriging_structure(), setting_.grid(), columns_);
}

double StackBuilder::relief(const Column& column) const {
  if (relief_.rows() > 0) return relief_(column.j, column.i);
  if (spec_.relief.dip == 0) return 0;
  const Grid& grid = setting_.grid();
  const double east = grid.centre(0, column.i) - grid.origin[0] - grid.length(0) / 2;
  const double north = grid.centre(1, column.j) - grid.origin[1] - grid.length(1) / 2;
  const double azimuth = spec_.relief.azimuth * pi / 180;
  return -std::tan(spec_.relief.dip * pi / 180) * (east * std::sin(azimuth) + north * std::cos(azimuth));
}

template <class T>
void StackBuilder::add_means(std::span<const Event> events, std::span<const Column> columns, Matrix<T>& values) const {
  std::vector<T> heights(columns.size());
  std::ranges::transform(columns, heights.begin(),
                         [&](const Column& column) { return static_cast<T>(relief(column)); });
  for (Index e = 0; e < values.rows(); ++e) {
    const auto mean = static_cast<T>(events[e].mean);
    for (Index c = 0; c < values.columns(); ++c) values(e, c) += mean + heights[c];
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

StackBuilder::KrigedResiduals StackBuilder::condition_events(std::span<const Event> events) {
  Matrix<double> unconditional = interleave(events, deposits_.at_columns(columns_), erosions_.at_columns(columns_));
  add_means(events, columns_, unconditional);
  const Matrix<float> surfaces = stack_events(events, in_single_precision(unconditional));
  Matrix<double> wanted = unconditional;
  for (Index well = 0; well < std::ssize(wells_); ++well) {
    std::vector<double> elevations = column_of(unconditional, well);
    wells_[well].warp_to_contacts(column_of(surfaces, well), deposits_.deviation(columns_[well]), elevations);
    for (Index e = 0; e < wanted.rows(); ++e) wanted(e, well) = elevations[e];
  }
  return krige_residuals(unconditional, wanted);
}

// A parting is one more surface of the model, about the mean level of its bounds.
StackBuilder::KrigedResiduals StackBuilder::draw_partings(std::span<const Parting> partings, const RandomStream& stream,
                                                          std::vector<Event>& events) {
  deposits_.draw(stream.child("planes"), std::ssize(partings));
  events.assign(partings.size(), {});
  for (std::size_t p = 0; p < partings.size(); ++p) {
    const auto& [layer, regions, wells, bounds] = partings[p];
    for (std::size_t n = 0; n < wells.size(); ++n) {
      events[p].mean +=
          ((bounds[n].upper < infinity ? bounds[n].upper : bounds[n].lower) - relief(columns_[wells[n]])) /
          static_cast<double>(wells.size());
    }
  }
  Matrix<double> unconditional = deposits_.at_columns(columns_);
  add_means(events, columns_, unconditional);
  Matrix<double> wanted = unconditional;
  for (Index p = 0; p < std::ssize(partings); ++p) {
    const Parting& parting = partings[p];
    const Index n = std::ssize(parting.wells);
    std::vector<Bounds> standard;
    std::vector<std::array<double, 2>> scales;  // The mean and the deviation at each well.
    for (Index a = 0; a < n; ++a) {
      const Column& column = columns_[parting.wells[a]];
      const Bounds& bounds = parting.bounds[a];
      const double mean = events[p].mean + relief(column);
      // The standard deviation is raised to one cell at least, and until the bounds lie within three of it.
      const double deviation = std::max({deposits_.deviation(column), setting_.grid().spacing[2],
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
      add_means(events, tiling[own.first + n], levels);
      condition_tile(kriged, tiling[own.first + n], levels);
      stack.on_tiles[n] = insert_partings(stack.on_tiles[n], stack.regions.on_tiles[n], partings, levels);
    }
  });
  renew_regions(stack, group);
}

Stack StackBuilder::draw(const RandomStream& stream, const Communicator& group) {
  const Tiling tiling(setting_.grid());
  const Range own = share_of(tiling.count(), group.rank(), group.size());
  Stack stack;
  std::vector<std::vector<int>> drawn;
  group.together([&] {
    const std::vector<Event> events =
        draw_events(spec_.means.empty()
                        ? draw_means(count(), setting_.extent().lower, setting_.extent().upper, stream.child("means"))
                        : spec_.means,
                    spec_.erosion, stream.child("events"));
    deposits_.draw(stream.child("deposits"), count());
    erosions_.draw(stream.child("erosions"), std::ssize(events) - count());
    const KrigedResiduals kriged = condition_events(events);
    stack.at_wells = stack_events(events, kriged.levels);
    for (Index n = own.first; n < own.end(); ++n) {
      Matrix<float> elevations = interleave<float>(events, deposits_.on_tile(tiling[n]), erosions_.on_tile(tiling[n]));
      add_means(events, tiling[n], elevations);
      if (!wells_.empty()) drawn.push_back(count_bodies(stack_events(events, elevations), tiling[n], setting_.frame));
      condition_tile(kriged, tiling[n], elevations);
      stack.on_tiles.push_back(stack_events(events, elevations));
    }
  });
  renew_regions(stack, group);
  if (wells_.empty()) return stack;

  part_regions(stack, stream.child("partings"), group);
  // The stream's name decides its numbers, so another name would change the realizations of every seed.
  if (thin_bodies(stack, drawn, wells_, setting_.frame, stream.child("surplus"), group)) renew_regions(stack, group);
  return stack;
}

}  // namespace cyclothem
