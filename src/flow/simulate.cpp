#include "flow/simulate.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "flow/transport.hpp"

namespace cyclothem {
namespace {

using PropertySource = std::function<Properties(const Tile&)>;

/// A rank that fails inside a solve, as when its memory runs out, leaves the others waiting there.
constexpr double solver_patience = 120;

/// Does the work on as many of the ranks as the block can employ.
void with_medium(const Block& block, const Frame& frame, const PropertySource& properties_on, const Communicator& ranks,
                 const std::function<void(const Medium&)>& work) {
  const bool employed = ranks.rank() < block[Medium::cut_axis(block)].count;
  const Communicator team = ranks.split(employed ? 0 : 1);
  ranks.together([&] {
    if (!employed) return;
    Properties properties;
    team.together([&] { properties = properties_on(Medium::own_area(block, team)); });
    const Medium medium(block, std::exchange(properties, {}), frame, team);
    team.together([&] { work(medium); }, solver_patience);
  });
}

void put_block(const Equivalent& result, Index block, const FlowRecord& layout, std::span<double> record) {
  const auto put = [&](const Range& range, Index triple, const Point& values) {
    std::ranges::copy(values, &record[range.first + 3 * triple]);
  };
  for (int row = 0; row < 3; ++row) {
    put(layout.conductivity, 3 * block + row, result.tensor[row]);
    put(layout.principal_directions, 3 * block + row, result.principal_directions[row]);
  }
  put(layout.principal_values, block, result.principal_values);
  put(layout.wiener_lower, block, result.wiener_lower);
  put(layout.wiener_upper, block, result.wiener_upper);
}

Point place_in_world(const PathPoint& point, const Frame& frame) {
  const Grid& grid = frame.grid();
  Point place{};
  for (int axis = 0; axis < 3; ++axis)
    place[axis] = grid.centre(axis, point.cell[axis]) + (point.within[axis] - 0.5) * grid.spacing[axis];
  place[2] = frame.elevation({point.cell[0], point.cell[1]}, place[2]);
  return grid.to_world(place);
}

/// A path of more than `steps` points is thinned evenly, and keeps its ends.
void put_paths(std::span<const std::vector<PathPoint>> paths, Index steps, const Frame& frame, const FlowRecord& layout,
               std::span<double> record) {
  std::fill(record.begin() + layout.path_points.first, record.begin() + layout.path_times.end(), not_a_number);
  for (Index n = 0; n < std::ssize(paths); ++n) {
    const Index count = std::ssize(paths[n]);
    for (Index step = 0; step < std::min(count, steps); ++step) {
      const PathPoint& point = paths[n][count > steps ? step * (count - 1) / (steps - 1) : step];
      std::ranges::copy(place_in_world(point, frame), &record[layout.path_points.first + 3 * (n * steps + step)]);
      record[layout.path_times.first + n * steps + step] = point.time;
    }
  }
}

void upscale_blocks(const UpscaleSpec& spec, const Frame& frame, const PropertySource& properties_on,
                    const Communicator& ranks, const std::function<void(const Equivalent&, Index)>& take) {
  const Grid& grid = frame.grid();
  const std::array<Index, 3>& counts = spec.blocks;
  const Index in_row = counts[0] * counts[2];
  const auto block_at = [&](Index row, Index n) {
    return Block{share_of(grid.nx(), n % counts[0], counts[0]), share_of(grid.ny(), row, counts[1]),
                 share_of(grid.nz(), n / counts[0], counts[2])};
  };
  const auto number_of = [&](Index row, Index n) {
    return (n / counts[0] * counts[1] + row) * counts[0] + n % counts[0];
  };
  if (spec.count() == 1 || spec.count() < ranks.size()) {
    for (Index n = 0; n < spec.count(); ++n) {
      with_medium(block_at(n / in_row, n % in_row), frame, properties_on, ranks, [&](const Medium& medium) {
        const Equivalent result = upscale(medium, spec.boundary);
        if (ranks.is_root()) take(result, number_of(n / in_row, n % in_row));
      });
    }
    return;
  }
  ranks.together([&] {
    const Range own = share_of(spec.count(), ranks.rank(), ranks.size());
    Properties row;
    for (Index n = own.first; n < own.end(); ++n) {
      const Block block = block_at(n / in_row, n % in_row);
      if (n == own.first || n % in_row == 0) row = properties_on({0, block[1].first, grid.nx(), block[1].count});
      take(upscale(Medium(block, row, frame, Communicator()), spec.boundary), number_of(n / in_row, n % in_row));
    }
  });
}

}  // namespace

FlowRecord::FlowRecord(const FlowSpec& spec, const Grid& grid) {
  const Index blocks = spec.upscale ? spec.upscale->count() : 0;
  conductivity = {0, 9 * blocks};
  principal_values = {conductivity.end(), 3 * blocks};
  principal_directions = {principal_values.end(), 9 * blocks};
  wiener_lower = {principal_directions.end(), 3 * blocks};
  wiener_upper = {wiener_lower.end(), 3 * blocks};
  arrival_time = {wiener_upper.end(), spec.transport ? spec.transport->particles : 0};
  const Index points = spec.transport ? spec.transport->particles * spec.transport->path_steps(grid) : 0;
  path_points = {arrival_time.end(), 3 * points};
  path_times = {path_points.end(), points};
}

std::vector<double> simulate_flow(const FlowSpec& spec, const Frame& frame, const PropertySource& properties_on,
                                  const Communicator& ranks) {
  const FlowRecord layout(spec, frame.grid());
  std::vector<double> record(layout.size());
  if (spec.upscale) {
    upscale_blocks(*spec.upscale, frame, properties_on, ranks,
                   [&](const Equivalent& result, Index block) { put_block(result, block, layout, record); });
  }
  if (spec.transport) {
    const Grid& grid = frame.grid();
    const TransportSpec& transport = *spec.transport;
    with_medium({Range{0, grid.nx()}, Range{0, grid.ny()}, Range{0, grid.nz()}}, frame, properties_on, ranks,
                [&](const Medium& medium) {
                  const Trajectories tracked = track_particles(medium, transport);
                  if (!ranks.is_root()) return;
                  std::ranges::copy(tracked.arrival_times, &record[layout.arrival_time.first]);
                  put_paths(tracked.paths, transport.path_steps(grid), frame, layout, record);
                });
  }
  ranks.sum(record);
  return record;
}

}  // namespace cyclothem
