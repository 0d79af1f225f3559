#include "analysis/connectivity.hpp"

#include <algorithm>

#include "core/disjoint_sets.hpp"
#include "grid/variable.hpp"

namespace cyclothem {
namespace {

/// Cells of one code in a row along x.
struct CodeRun {
  Index cells = 0;
  std::int32_t end = 0;
  std::uint8_t code = 0;
  std::uint8_t faces = 0;  ///< Two bits for each axis: the ends of the deposit that it touches.
};

/// A realization in run-length encoding. Rows are numbered k · ny + j.
class RunRows {
 public:
  RunRows(std::span<const std::uint8_t> codes, const Grid& grid) {
    for (Index row = 0; row < grid.ny() * grid.nz(); ++row) {
      const std::span<const std::uint8_t> cells = codes.subspan(row * grid.nx(), grid.nx());
      row_starts_.push_back(std::ssize(runs));
      for (Index first = 0, end = 0; first < grid.nx(); first = end) {
        while (end < grid.nx() && cells[end] == cells[first]) ++end;
        runs.push_back({end - first, static_cast<std::int32_t>(end), cells[first]});
      }
    }
    row_starts_.push_back(std::ssize(runs));
  }

  [[nodiscard]] std::span<CodeRun> row(Index number) {
    return std::span(runs).subspan(row_starts_[number], row_starts_[number + 1] - row_starts_[number]);
  }

  /// Visits each pair of runs in two rows that lie side by side.
  template <class Visit>
  void for_touching(Index first_row, Index second_row, Visit visit) {
    for (Index a = row_starts_[first_row], b = row_starts_[second_row]; a < row_starts_[first_row + 1];) {
      visit(a, b);
      const std::int32_t end = std::min(runs[a].end, runs[b].end);
      a += runs[a].end == end ? 1 : 0;
      b += runs[b].end == end ? 1 : 0;
    }
  }

  std::vector<CodeRun> runs;

 private:
  std::vector<Index> row_starts_;
};

std::uint8_t face_bit(int axis, bool far_end) {
  return static_cast<std::uint8_t>(1U << (2 * axis + (far_end ? 1 : 0)));
}

/// The deposit's sides are those of the box around its cells. Its base and top are the grid's, or wherever a cell meets
/// one without a facies below or above.
void mark_faces(RunRows& rows, const Grid& grid) {
  const auto for_each_run = [&](auto visit) {
    for (Index row = 0; row < grid.ny() * grid.nz(); ++row) {
      for (CodeRun& run : rows.row(row)) {
        const Index j = row % grid.ny();
        const Index k = row / grid.ny();
        if (run.code != no_facies)
          visit(run, std::array{run.end - run.cells, j, k}, std::array{Index{run.end} - 1, j, k});
      }
    }
  };
  std::array<Index, 3> least = {grid.nx(), grid.ny(), 0};
  std::array<Index, 3> most = {0, 0, grid.nz() - 1};
  for_each_run([&](CodeRun& /*run*/, const auto& first, const auto& last) {
    for (int axis = 0; axis < 2; ++axis) {
      least[axis] = std::min(least[axis], first[axis]);
      most[axis] = std::max(most[axis], last[axis]);
    }
  });
  for_each_run([&](CodeRun& run, const auto& first, const auto& last) {
    for (int axis = 0; axis < 3; ++axis) {
      if (first[axis] == least[axis]) run.faces |= face_bit(axis, false);
      if (last[axis] == most[axis]) run.faces |= face_bit(axis, true);
    }
  });
  for (Index row = grid.ny(); row < grid.ny() * grid.nz(); ++row) {
    rows.for_touching(row, row - grid.ny(), [&](Index above, Index below) {
      if (rows.runs[below].code == no_facies) rows.runs[above].faces |= face_bit(2, false);
      if (rows.runs[above].code == no_facies) rows.runs[below].faces |= face_bit(2, true);
    });
  }
}

}  // namespace

std::vector<Bodies> find_bodies(std::span<const std::uint8_t> codes, const Grid& grid, Index facies) {
  RunRows rows(codes, grid);
  mark_faces(rows, grid);
  std::vector<CodeRun>& runs = rows.runs;
  DisjointSets<Index> sets(std::ssize(runs));
  const auto join = [&](Index a, Index b) {
    if (runs[a].code == runs[b].code) sets.join(a, b);
  };
  for (Index row = 0; row < grid.ny() * grid.nz(); ++row) {
    if (row % grid.ny() > 0) rows.for_touching(row, row - 1, join);
    if (row >= grid.ny()) rows.for_touching(row, row - grid.ny(), join);
  }
  std::vector<Bodies> result(facies);
  // Going backwards, a body's first run is met last, and by then holds the sums of the others.
  for (Index n = std::ssize(runs) - 1; n >= 0; --n) {
    const CodeRun& run = runs[n];
    if (run.code >= facies) continue;
    if (const Index first = sets.root(n); first != n) {
      runs[first].cells += run.cells;
      runs[first].faces |= run.faces;
      continue;
    }
    Bodies& bodies = result[run.code];
    bodies.cells += run.cells;
    bodies.largest = std::max(bodies.largest, run.cells);
    for (int axis = 0; axis < 3; ++axis) {
      bodies.spans[axis] |= (run.faces & face_bit(axis, false)) != 0 && (run.faces & face_bit(axis, true)) != 0;
    }
  }
  return result;
}

}  // namespace cyclothem
