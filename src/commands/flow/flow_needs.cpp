#include "commands/flow/flow_needs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/text.hpp"
#include "flow/measurements.hpp"
#include "parallel/machine.hpp"

namespace cyclothem {
namespace {

struct FlowMemory {
  FlowMemory(const FlowSpec& spec, const Grid& grid, const Communicator& ranks)
      : blocks(spec.upscale && !spec.transport ? spec.upscale->count() : 1),
        a_block(700 * static_cast<double>(grid.size()) / static_cast<double>(blocks)),
        a_rank(memory_for_each_rank(ranks)),
        fits(a_block <= a_rank * (blocks >= ranks.size() && blocks > 1 ? 1 : ranks.size())) {}

  [[nodiscard]] std::string shortage() const {
    return fmt::format("flow needs about {} of memory for a block; use more nodes, or more upscale.blocks",
                       format_bytes(a_block));
  }

  Index blocks;
  double a_block;  ///< Bytes.
  double a_rank;
  bool fits;
};

/// For each axis, whether the deposit reaches both of the grid's faces.
std::array<bool, 3> spanned_axes(const Frame& frame) {
  if (!frame.bounded()) return {true, true, true};
  const Grid& grid = frame.grid();
  std::array<Index, 3> first = grid.cells;
  std::array<Index, 3> end{};
  for (Index n = 0; n < grid.columns(); ++n) {
    const Column column{n % grid.nx(), n / grid.nx()};
    const std::array<Range, 3> cells = {Range{column.i, 1}, Range{column.j, 1}, frame.active(column)};
    for (int axis = 0; axis < 3 && cells[2].count > 0; ++axis) {
      first[axis] = std::min(first[axis], cells[axis].first);
      end[axis] = std::max(end[axis], cells[axis].end());
    }
  }
  std::array<bool, 3> spanned{};
  for (int axis = 0; axis < 3; ++axis) spanned[axis] = first[axis] == 0 && end[axis] == grid.cells[axis];
  return spanned;
}

void require_room_for_paths(const FlowSpec& spec, const Grid& grid) {
  constexpr Index most_points = 8'000'000;  // 256 MB a realization, which every rank holds a few times over.
  const TransportSpec& transport = spec.transport.value();
  const Index steps = transport.path_steps(grid);
  if (transport.particles * steps <= most_points) return;
  throw InputError(spec.where,
                   fmt::format("flow.transport: on this grid pathlines can be kept for at most {}, but there are {}",
                               counted(most_points / steps, "particle"), transport.particles));
}

}  // namespace

void review_flow(const FlowSpec& spec, const Frame& frame, const Communicator& ranks, Log& log) {
  locate_measurements(spec, frame, log);
  if (!spec.upscale && !spec.transport) return;
  if (spec.transport) require_room_for_paths(spec, frame.grid());
  const std::array<bool, 3> spanned = spanned_axes(frame);
  for (int axis = 0; axis < 3; ++axis) {
    if (spanned[axis]) continue;
    const std::string fact = fmt::format("the deposit does not reach both faces of the grid along {}", "xyz"[axis]);
    const std::string advice = axis == 2 ? "trim the grid, or use layering: proportional" : "trim the grid";
    if (spec.transport && spec.transport->axis() == axis)
      throw InputError(spec.where, fmt::format("flow.transport: {}, so no particle can cross it; {}", fact, advice));
    if (spec.upscale && spec.upscale->blocks[axis] == 1)
      log.warn(fmt::format("{}, and the empty cells count as rock that does not conduct; {}", fact, advice));
  }
  if (const FlowMemory memory(spec, frame.grid(), ranks); !memory.fits) log.warn(memory.shortage());
}

int ranks_for_flow(const FlowSpec& spec, const Grid& grid, Index missing, const Communicator& ranks) {
  constexpr Index least_cells_a_rank = 20'000;  // With fewer, a solve's messages cost more than its arithmetic.
  const FlowMemory memory(spec, grid, ranks);
  if (!memory.fits) throw std::runtime_error(memory.shortage());
  const Index for_speed = std::min(ranks.size() / std::max<Index>(missing, 1), grid.size() / least_cells_a_rank);
  const auto for_memory = static_cast<Index>(std::ceil(memory.a_block / memory.a_rank));
  return static_cast<int>(std::max<Index>({for_speed, for_memory > 1 ? for_memory * memory.blocks : 1, 1}));
}

}  // namespace cyclothem
