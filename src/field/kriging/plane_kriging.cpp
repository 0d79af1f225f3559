#include "field/kriging/plane_kriging.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "core/dispatch.hpp"
#include "field/gaussian_field.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

constexpr Index sites_in_batch = 128;

CYCLOTHEM_VECTORIZED void add_rounded(const double* corrections, Index count, float* values) {
  for (Index n = 0; n < count; ++n) values[n] += static_cast<float>(corrections[n]);
}

double correlation_between(const Structure& structure, const Grid& grid, const Column& lag, const Shift& from,
                           const Shift& to) {
  const double value = structure.lateral_at(static_cast<double>(lag.i) * grid.spacing[0] + (to[0] - from[0]),
                                            static_cast<double>(lag.j) * grid.spacing[1] + (to[1] - from[1]));
  return std::abs(value) < 1e-16 ? 0 : value;
}

Matrix<double> site_correlation(const Structure& structure, const Grid& grid, std::span<const Shift> views,
                                std::span<const Column> columns) {
  const Index n = std::ssize(columns);
  Matrix<double> result(std::ssize(views) * n, std::ssize(views) * n, 1 + site_nugget);
  for (Index a = 0; a < result.rows(); ++a) {
    for (Index b = 0; b < a; ++b) {
      const Column lag{columns[b % n].i - columns[a % n].i, columns[b % n].j - columns[a % n].j};
      result(a, b) = result(b, a) = correlation_between(structure, grid, lag, views[a / n], views[b / n]);
    }
  }
  return result;
}

/// At every lag that the grid has, with lag 0 in the middle.
Matrix<double> lag_table(const Structure& structure, const Grid& grid, const Shift& from, const Shift& to) {
  Matrix<double> table(2 * grid.ny() - 1, 2 * grid.nx() - 1);
  for (Index j = 0; j < table.rows(); ++j) {
    for (Index i = 0; i < table.columns(); ++i) {
      table(j, i) = correlation_between(structure, grid, {i + 1 - grid.nx(), j + 1 - grid.ny()}, from, to);
    }
  }
  return table;
}

}  // namespace

PlaneKriging::PlaneKriging(const Structure& structure, const Grid& grid, std::span<const Shift> views,
                           std::span<const Column> columns)
    : structure_(structure),
      grid_(grid),
      views_(views.begin(), views.end()),
      columns_(columns.begin(), columns.end()),
      correlation_(site_correlation(structure, grid, views, columns)),
      factor_(correlation_),
      by_lag_(views.size() * views.size()) {}

double PlaneKriging::memory(const Grid& grid, Index views, Index columns) {
  const Index values = 2 * views * columns * views * columns + (views * (views - 1) + 1) * 4 * grid.columns();
  return static_cast<double>(values) * sizeof(double);
}

// A few rows at a time, so that the sums in double precision stay in the cache.
void PlaneKriging::add_on_tile(const Matrix<double>& weights, const Tile& tile, Index view, Matrix<float>& planes) {
  const Index step = divide_up(250, tile.nx);
  for (Index j = 0; j < tile.ny; j += step) {
    const Tile rows{tile.i, tile.j + j, tile.nx, std::min(step, tile.ny - j)};
    sum_on(weights, rows, view);
    for (Index plane = 0; plane < planes.rows(); ++plane)
      add_rounded(&sums_(plane, 0), rows.columns(), &planes(plane, j * tile.nx));
  }
}

void PlaneKriging::sum_on(const Matrix<double>& weights, const Tile& tile, Index view) {
  const Index n = std::ssize(columns_);
  sums_.reshape(weights.rows(), tile.columns());
  for (Index first = 0; first < weights.columns(); first += sites_in_batch) {
    to_tile_.reshape(std::min(sites_in_batch, weights.columns() - first), tile.columns());
    for (Index row = 0; row < to_tile_.rows(); ++row) {
      const Index from = (first + row) / n;
      const Column& column = columns_[(first + row) % n];
      Matrix<double>& table = by_lag_[from == view ? 0 : from * std::ssize(views_) + view];
      if (table.rows() == 0) table = lag_table(structure_, grid_, views_[from], views_[view]);
      for (Index j = 0; j < tile.ny; ++j) {
        std::copy_n(&table(tile.j + j - column.j + grid_.ny() - 1, tile.i - column.i + grid_.nx() - 1), tile.nx,
                    &to_tile_(row, j * tile.nx));
      }
    }
    multiply(weights.view().column_range(first, to_tile_.rows()), to_tile_.view(), sums_.view(), {.add = first > 0});
  }
}

}  // namespace cyclothem
