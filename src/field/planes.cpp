#include "field/planes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/blas.hpp"

namespace cyclothem {
namespace {

Matrix<float> harmonic_table(Index cells, const std::vector<double>& frequencies) {
  const Index n = std::ssize(frequencies);
  Matrix<float> table(cells, 2 * n);
  for (Index cell = 0; cell < cells; ++cell) {
    for (Index f = 0; f < n; ++f) {
      table(cell, f) = static_cast<float>(std::cos(frequencies[f] * static_cast<double>(cell)));
      table(cell, n + f) = static_cast<float>(std::sin(frequencies[f] * static_cast<double>(cell)));
    }
  }
  return table;
}

Index rows_in_band(const Grid& grid) {
  const Index strip = Tiling(grid).largest().ny;
  return strip * std::max<Index>(std::min<Index>(110, grid.ny() + strip - 1) / strip, 1);
}

double sum_of_products(std::span<const float> a, std::span<const float> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Planes::Planes(const LatticeSpectrum& spectrum, const Grid& grid)
    : harmonics_(spectrum),
      strip_rows_(Tiling(grid).largest().ny),
      band_rows_(rows_in_band(grid)),
      table_x_(harmonic_table(grid.nx(), harmonics_.frequencies(0))),
      table_y_(harmonic_table(grid.ny(), harmonics_.frequencies(1))),
      strips_(band_rows_ / strip_rows_ * harmonics_.views()),
      noise_(harmonics_.noise_size()) {}

double Planes::memory(const LatticeSpectrum& spectrum, const Grid& grid, Index count) {
  const auto x = static_cast<double>(2 * spectrum.frequencies(0, 0).size());
  const auto y = static_cast<double>(2 * spectrum.frequencies(1, 0).size());
  const auto views = static_cast<double>(spectrum.views().size());
  return sizeof(float) *
         (x * static_cast<double>(grid.nx()) + y * static_cast<double>(grid.ny()) + x * y * (3 + 2 * views * views) +
          x * views * static_cast<double>(count * rows_in_band(grid)));
}

void Planes::draw(const RandomStream& stream, Index count) {
  count_ = count;
  stream_ = stream;
  band_ = -1;
}

template <class Take>
void Planes::sum_over_y(MatrixView<const float> table, Take take) {
  sums_.reshape(table.rows, table_x_.columns());
  for (Index plane = 0; plane < count_; ++plane) {
    stream_.child(plane).normals(noise_);
    for (Index view = 0; view < harmonics_.views(); ++view) {
      harmonics_.amplitudes(noise_, view, amplitudes_);
      multiply(table, amplitudes_.view(), sums_.view());
      take(plane, view, sums_);
    }
  }
}

const Matrix<float>& Planes::strip_at(Index row, Index view) {
  const auto strip_of = [&](Index any_row, Index any_view) -> Matrix<float>& {
    return strips_[any_row % band_rows_ / strip_rows_ * harmonics_.views() + any_view];
  };
  if (band_ != row / band_rows_) {
    band_ = row / band_rows_;
    const Index rows = std::min(band_rows_, table_y_.rows() - band_ * band_rows_);
    sum_over_y(table_y_.view().row_range(band_ * band_rows_, rows),
               [&](Index plane, Index of, const Matrix<float>& sums) {
                 for (Index first = 0; first < rows; first += strip_rows_) {
                   const Index height = std::min(strip_rows_, rows - first);
                   Matrix<float>& strip = strip_of(first, of);
                   strip.reshape(count_ * height, sums.columns());
                   std::copy_n(&sums(first, 0), height * sums.columns(), &strip(plane * height, 0));
                 }
               });
  }
  return strip_of(row, view);
}

void Planes::on_tile(const Tile& tile, Index view, Matrix<float>& values) {
  values.reshape(count_, tile.columns());
  multiply(strip_at(tile.j, view).view(), table_x_.view().row_range(tile.i, tile.nx),
           {values.values().data(), count_ * tile.ny, tile.nx}, {.transpose_b = true});
}

void Planes::at_columns(std::span<const Column> columns, Matrix<double>& values) {
  const Index n = std::ssize(columns);
  values.reshape(count_, harmonics_.views() * n);
  if (table_y_.rows() <= band_rows_) {  // The tiles will need this very band.
    for (Index site = 0; site < values.columns(); ++site) {
      const auto [i, j] = columns[site % n];
      const Matrix<float>& strip = strip_at(j, site / n);
      for (Index plane = 0; plane < count_; ++plane) {
        values(plane, site) =
            sum_of_products(strip.row(plane * strip.rows() / count_ + j % strip_rows_), table_x_.row(i));
      }
    }
    return;
  }
  std::vector<Index> row_of(n);
  for (Index c = 1; c < n; ++c) row_of[c] = row_of[c - 1] + (columns[c].j != columns[c - 1].j ? 1 : 0);
  Matrix<float> table(row_of.back() + 1, table_y_.columns());
  for (Index c = 0; c < n; ++c) std::ranges::copy(table_y_.row(columns[c].j), table.row(row_of[c]).begin());
  sum_over_y(table.view(), [&](Index plane, Index view, const Matrix<float>& sums) {
    for (Index c = 0; c < n; ++c)
      values(plane, view * n + c) = sum_of_products(sums.row(row_of[c]), table_x_.row(columns[c].i));
  });
}

}  // namespace cyclothem
