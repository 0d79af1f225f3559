#include "field/kriging/correction.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <numeric>

#include "core/dispatch.hpp"
#include "field/kriging/lateral_tables.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

/// Rows of a table with a weight for each. Four at a time are as many as the loads and stores need to balance.
struct WeightedRows {
  std::array<const float*, 4> rows{};
  std::array<float, 4> weights{};
};

CYCLOTHEM_VECTORIZED void add_weighted_rows(const WeightedRows& terms, Index count, float* sums) {
  const std::array<const float*, 4> rows = terms.rows;
  const std::array<float, 4> weights = terms.weights;
#pragma omp simd
  for (Index i = 0; i < count; ++i)
    sums[i] +=
        (weights[0] * rows[0][i] + weights[1] * rows[1][i]) + (weights[2] * rows[2][i] + weights[3] * rows[3][i]);
}

}  // namespace

KrigingCorrection::KrigingCorrection(const Component& component, const Grid& grid)
    : component_(component), grid_(grid), tables_(component.lateral_views.size() * component.lateral_views.size()) {}

double KrigingCorrection::memory(Index well_columns) const {
  const Index views = std::ssize(component_.lateral_views);
  const Index tables = views * (views - 1) + 1;
  return sizeof(float) *
         static_cast<double>(4 * tables * grid_.columns() + 8 * component_.basis.modes() * views * well_columns);
}

ComponentWeights KrigingCorrection::arrange(const DataLayout& layout, std::span<const double> weights) const {
  ComponentWeights result;
  if (component_.basis.is_markov()) {
    const Component::Use& use = component_.uses.front();
    const auto for_each_weighted = [&](const auto& take) {
      for (const DataLayout::Run& run : layout.runs_of(use.field)) {
        for (Index k = 0; k < run.levels.count; ++k) {
          const float weight = single_or_zero(square(use.weight) * weights[run.first + k]);
          if (weight != 0) take(run.levels.first + k, ComponentWeights::Datum{layout.columns[run.column], weight});
        }
      }
    };
    std::vector<Index> next(grid_.nz() + 1);
    for_each_weighted([&](Index k, const auto& /*datum*/) { ++next[k + 1]; });
    std::partial_sum(next.begin(), next.end(), next.begin());
    result.level_starts = next;
    result.data.resize(next.back());
    for_each_weighted([&](Index k, const auto& datum) { result.data[next[k]++] = datum; });
    return result;
  }
  const Index n = std::ssize(layout.columns);
  Matrix<double> by_mode(component_.basis.modes(), std::ssize(component_.lateral_views) * n);
  for (const Component::Use& use : component_.uses) {
    Matrix<double> levels(grid_.nz(), n);
    for (const DataLayout::Run& run : layout.runs_of(use.field)) {
      for (Index k = 0; k < run.levels.count; ++k) levels(run.levels.first + k, run.column) = weights[run.first + k];
    }
    component_.basis.project(use.vertical_view, use.weight, levels.view(),
                             by_mode.view().column_range(use.lateral_view * n, n));
  }
  result.columns = layout.columns;
  result.by_mode.reshape(by_mode.rows(), by_mode.columns());
  std::ranges::transform(by_mode.values(), result.by_mode.values().begin(), single_or_zero);
  return result;
}

const Matrix<float>& KrigingCorrection::table_between(Index from, Index to) {
  const std::vector<Shift>& views = component_.lateral_views;
  Matrix<float>& table = tables_[from == to ? 0 : from * std::ssize(views) + to];
  if (table.rows() > 0) return table;
  table = lag_table<float>(component_.structure, grid_, {views[to][0] - views[from][0], views[to][1] - views[from][1]});
  for (Index j = 0; j < table.rows() && from == to; ++j) {
    for (Index i = 0; i < table.columns(); ++i) {
      if (table(j, i) != 0) reach_ = {std::max(reach_.i, i + 1 - grid_.nx()), std::max(reach_.j, j + 1 - grid_.ny())};
    }
  }
  return table;
}

void KrigingCorrection::add_to_planes(const ComponentWeights& weights, const Tile& tile, Index view,
                                      Matrix<float>& planes) {
  constexpr Index sites_in_batch = 128;  // Enough for the product's peak speed, and few enough for the cache.
  const Index n = std::ssize(weights.columns);
  for (Index first = 0; first < weights.by_mode.columns(); first += sites_in_batch) {
    scratch_.reshape(std::min(sites_in_batch, weights.by_mode.columns() - first), tile.columns());
    for (Index site = first; site < first + scratch_.rows(); ++site)
      copy_correlations(table_between(site / n, view), weights.columns[site % n], tile, &scratch_(site - first, 0));
    multiply(weights.by_mode.view().column_range(first, scratch_.rows()), scratch_.view(), planes.view(),
             {.add = true});
  }
}

void KrigingCorrection::sum_along_row(const ComponentWeights& weights, const Tile& row) {
  const Matrix<float>& table = table_between(0, 0);
  std::ranges::fill(scratch_.values(), 0.0F);
  for (Index k = 0; k < grid_.nz(); ++k) {
    WeightedRows batch;
    std::size_t count = 0;
    for (Index n = weights.level_starts[k]; n < weights.level_starts[k + 1]; ++n) {
      const auto& [column, weight] = weights.data[n];
      if (std::abs(row.j - column.j) > reach_.j || column.i + reach_.i < row.i || column.i - reach_.i >= row.i + row.nx)
        continue;
      batch.rows[count] = &table(row.j - column.j + grid_.ny() - 1, row.i - column.i + grid_.nx() - 1);
      batch.weights[count] = weight;
      if (++count < batch.rows.size()) continue;
      add_weighted_rows(batch, row.nx, &scratch_(k, 0));
      count = 0;
    }
    if (count == 0) continue;
    for (; count < batch.rows.size(); ++count) {
      batch.rows[count] = batch.rows[0];
      batch.weights[count] = 0;
    }
    add_weighted_rows(batch, row.nx, &scratch_(k, 0));
  }
}

// A row of the tile at a time, so that all its levels stay in the cache.
void KrigingCorrection::add_to_field(const ComponentWeights& weights, const Tile& tile, MatrixView<float> field) {
  if (weights.data.empty()) return;
  scratch_.reshape(grid_.nz() + 2, tile.nx);
  for (Index j = 0; j < tile.ny; ++j) {
    sum_along_row(weights, {tile.i, tile.j + j, tile.nx, 1});
    component_.basis.autoregression().add_correlated(scratch_.view(), field.column_range(j * tile.nx, tile.nx));
  }
}

}  // namespace cyclothem
