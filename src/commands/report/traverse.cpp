#include "commands/report/traverse.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <utility>

#include "regrid/coverage.hpp"

namespace cyclothem {
namespace {

/// All sections' share of the page's 10 MB.
constexpr Index most_traverse_bytes = 800'000;
/// A section is drawn about so many pixels wide and high.
constexpr Index traverse_width = 960;
constexpr Index traverse_height = 380;

/// For each of the grid's tiles that the line crosses, its pixels there with their columns.
using PixelsByTile = std::map<Index, std::vector<std::pair<Index, Column>>>;

Traverse lay_out_traverse(const SectionLine& line, const Grid& grid, Index most_pixels) {
  Traverse traverse;
  for (const Point& point : line) {
    const Point place = grid.to_grid(point);
    const double leg = traverse.points.empty()
                           ? 0
                           : std::hypot(place[0] - traverse.points.back()[0], place[1] - traverse.points.back()[1]);
    if (leg == 0 && !traverse.points.empty()) continue;
    traverse.distances.push_back(traverse.points.empty() ? 0 : traverse.distances.back() + leg);
    traverse.points.push_back({place[0], place[1]});
    traverse.world_points.push_back({point[0], point[1]});
  }
  if (traverse.points.size() < 2) throw InputError({"--section"}, "the line needs two different points");
  const Index levels = std::min({grid.nz(), traverse_height, static_cast<Index>(std::sqrt(most_pixels))});
  traverse.pixels = {std::clamp<Index>(most_pixels / levels, 1, traverse_width), levels};
  return traverse;
}

/// Also sets the elevations of each column of pixels.
PixelsByTile follow_traverse(const Frame& frame, Traverse& traverse) {
  const Grid& grid = frame.grid();
  const Tiling tiling(grid);
  PixelsByTile pixels;
  std::size_t leg = 0;
  for (Index n = 0; n < traverse.pixels[0]; ++n) {
    const double distance =
        traverse.distances.back() * (static_cast<double>(n) + 0.5) / static_cast<double>(traverse.pixels[0]);
    while (traverse.distances[leg + 1] < distance) ++leg;
    const double along = (distance - traverse.distances[leg]) / (traverse.distances[leg + 1] - traverse.distances[leg]);
    const auto cell = [&](int axis) {
      return grid.locate(axis, std::lerp(traverse.points[leg][axis], traverse.points[leg + 1][axis], along));
    };
    const Column column{cell(0), cell(1)};
    const bool inside = column.i >= 0 && column.j >= 0 && frame.active(column).count > 0;
    const Frame::Placement placement = inside ? frame.placement(column) : Frame::Placement{not_a_number, not_a_number};
    traverse.slice.offsets.push_back(placement.offset);
    traverse.slice.stretches.push_back(placement.stretch);
    if (inside) pixels[tiling.number_of(column)].emplace_back(n, column);
  }
  if (pixels.empty())
    throw InputError({"--section"}, "the line misses the deposit, which is within " + extent_of(frame).text());
  return pixels;
}

/// Fills the slice's pictures of realizations, and returns how often each pixel has each facies.
Matrix<std::uint16_t> read_traverse(const StoredEnsemble& ensemble, const PixelsByTile& pixels, Index realizations,
                                    Traverse& traverse) {
  const Grid& grid = ensemble.layout().frame.grid();
  const Index width = traverse.pixels[0];
  Matrix<std::uint16_t> counts(width * traverse.pixels[1], std::ssize(ensemble.project().study.facies));
  for (const auto& [number, columns] : pixels) {
    const Tile tile = Tiling(grid)[number];
    for (Index n = 0; n < realizations; ++n) {
      const std::vector<std::uint8_t> facies = ensemble.codes("facies", ensemble.numbers()[n], tile);
      for (Index row = 0; row < traverse.pixels[1]; ++row) {
        const std::uint8_t* level = &facies[middle_of(row, traverse.pixels[1], grid.nz()) * tile.columns()];
        for (const auto& [pixel, column] : columns) {
          const std::uint8_t code = level[tile.offset(column)];
          if (n < std::ssize(traverse.slice.codes)) traverse.slice.codes[n][row * width + pixel] = code;
          if (code < counts.columns()) ++counts(row * width + pixel, code);
        }
      }
    }
  }
  return counts;
}

}  // namespace

std::vector<Traverse> cut_traverses(const StoredEnsemble& ensemble, const std::vector<SectionLine>& lines,
                                    Index realizations, Index pictures) {
  const Frame& frame = ensemble.layout().frame;
  const Index planes = pictures + std::ssize(ensemble.project().study.facies) + 2;
  std::vector<Traverse> all;
  for (const SectionLine& line : lines) {
    Traverse& traverse = all.emplace_back(
        lay_out_traverse(line, frame.grid(), std::max<Index>(most_traverse_bytes / planes / std::ssize(lines), 1)));
    const PixelsByTile pixels = follow_traverse(frame, traverse);
    traverse.slice.codes.assign(pictures, Plane(traverse.pixels[0] * traverse.pixels[1], no_facies));
    const Matrix<std::uint16_t> counts = read_traverse(ensemble, pixels, realizations, traverse);
    traverse.slice.set_shares(counts, realizations);
    for (Index pixel = 0; pixel < counts.rows(); ++pixel) {
      const std::span<const std::uint16_t> row = counts.row(pixel);
      const auto commonest = std::ranges::max_element(row);
      traverse.likeliest.push_back(*commonest == 0 ? no_facies : static_cast<std::uint8_t>(commonest - row.begin()));
    }
  }
  return all;
}

}  // namespace cyclothem
