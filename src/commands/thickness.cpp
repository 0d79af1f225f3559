#include "commands/thickness.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>

#include "core/quantile.hpp"

namespace cyclothem {
namespace {

/// The height of a column's cells, or NaN if nothing is known of the deposit there.
double height_of_cells(const Frame& frame, const Column& column) {
  for (const Matrix<double>* surface : {&frame.top(), &frame.base()}) {
    if (surface->rows() > 0 && std::isnan((*surface)(column.j, column.i))) return not_a_number;
  }
  return frame.within_outline(column) ? frame.placement(column).stretch * frame.grid().spacing[2] : not_a_number;
}

/// `histogram` says how many of `total` values are 0, 1, 2 and so on.
double quantile_of_counts(std::span<const std::int64_t> histogram, Index total, double share) {
  const auto ordered = [&](double position) {
    double value = 0;
    for (const std::int64_t count : histogram) {
      position -= static_cast<double>(count);
      if (position < 0) break;
      ++value;
    }
    return value;
  };
  const double position = share * static_cast<double>(total - 1);
  return std::lerp(ordered(std::floor(position)), ordered(std::ceil(position)), position - std::floor(position));
}

Tile common_part(const Tile& a, const Tile& b) {
  const Index i = std::max(a.i, b.i);
  const Index j = std::max(a.j, b.j);
  return {i, j, std::min(a.i + a.nx, b.i + b.nx) - i, std::min(a.j + a.ny, b.j + b.ny) - j};
}

/// [facies, column, cells of that facies]: how many of this rank's realizations have so many. Adds to their `volumes`.
std::vector<std::int64_t> count_thicknesses(const EnsembleReader& ensemble, const Layout& layout, const Tile& tile,
                                            const Communicator& ranks, Matrix<double>& volumes) {
  const Grid& grid = layout.frame.grid();
  const Index columns = tile.columns();
  std::vector<double> cell_volumes(columns);
  for (Index c = 0; c < columns; ++c)
    cell_volumes[c] = std::fmax(height_of_cells(layout.frame, tile.column(c)), 0) * grid.spacing[0] * grid.spacing[1];
  std::vector<std::int64_t> histograms(volumes.columns() * columns * (grid.nz() + 1));
  std::vector<std::uint8_t> codes(grid.nz() * columns);
  std::vector<Index> counts(volumes.columns() * columns);
  for (Index position = ranks.rank(); position < volumes.rows(); position += ranks.size()) {
    ensemble.read(layout.variables.front(), position, tile, codes);
    std::ranges::fill(counts, 0);
    for (const std::uint8_t* code = codes.data(); code != codes.data() + codes.size();) {
      for (Index c = 0; c < columns; ++c, ++code) {
        if (*code < volumes.columns()) ++counts[*code * columns + c];
      }
    }
    for (Index at = 0; at < std::ssize(counts); ++at) {
      ++histograms[at * (grid.nz() + 1) + counts[at]];
      volumes(position, at / columns) += static_cast<double>(counts[at]) * cell_volumes[at % columns];
    }
  }
  return histograms;
}

FaciesVolumes summarize_volumes(const Matrix<double>& volumes) {
  FaciesVolumes summary{volumes};
  for (Index facies = 0; facies < volumes.columns(); ++facies) {
    const std::vector<double> values = column_of(volumes, facies);
    summary.mean.push_back(std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size()));
    for (std::size_t p = 0; p < reported_percentiles.size(); ++p)
      summary.percentiles[p].push_back(quantile_of(values, reported_percentiles[p] / 100.0));
  }
  return summary;
}

}  // namespace

FaciesAmounts measure_amounts(const EnsembleReader& ensemble, const Layout& layout, const Tile& area,
                              Index realizations, const Communicator& ranks) {
  const Grid& grid = layout.frame.grid();
  const Index facies = std::ssize(layout.variables.front().labels);
  FaciesAmounts amounts{realizations, {}, std::vector<float>(reported_percentiles.size() * facies * area.columns())};
  Matrix<double> volumes(realizations, facies);
  const Tiling tiling(grid);
  for (Index n = 0; n < tiling.count(); ++n) {
    if (!tiling[n].meets(area)) continue;
    const Tile tile = common_part(tiling[n], area);
    std::vector<std::int64_t> histograms;
    ranks.together([&] { histograms = count_thicknesses(ensemble, layout, tile, ranks, volumes); });
    ranks.sum(histograms);
    for (Index at = 0; at < facies * tile.columns(); ++at) {
      const Column column = tile.column(at % tile.columns());
      const auto histogram = std::span(histograms).subspan(at * (grid.nz() + 1), grid.nz() + 1);
      for (Index p = 0; p < std::ssize(reported_percentiles); ++p) {
        const double cells = quantile_of_counts(histogram, realizations, reported_percentiles[p] / 100.0);
        amounts.thickness[(p * facies + at / tile.columns()) * area.columns() + area.offset(column)] =
            static_cast<float>(cells * height_of_cells(layout.frame, column));
      }
    }
  }
  ranks.sum(volumes.values());
  amounts.volumes = summarize_volumes(volumes);
  return amounts;
}

}  // namespace cyclothem
