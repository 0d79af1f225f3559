#include "field/spectral/planes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/dispatch.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

/// With more cosines and sines than this, a fast transform beats their product.
constexpr Index many_harmonics = 160;

Matrix<float> harmonic_table(Index cells, const std::vector<double>& frequencies) {
  const Index n = std::ssize(frequencies);
  Matrix<float> table(cells, 2 * n);
  for (Index cell = 0; cell < cells; ++cell) {
    const double from_middle = static_cast<double>(2 * cell + 1 - cells) / 2;
    for (Index f = 0; f < n; ++f) {
      table(cell, f) = static_cast<float>(std::cos(frequencies[f] * from_middle));
      table(cell, n + f) = static_cast<float>(std::sin(frequencies[f] * from_middle));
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

/// even + sign · odd
CYCLOTHEM_VECTORIZED void combine(const float* even, const float* odd, float sign, Index count, float* result) {
  for (Index i = 0; i < count; ++i) result[i] = even[i] + sign * odd[i];
}

/// A whole row from the even and odd parts of its first half.
CYCLOTHEM_VECTORIZED void unfold(const float* even, const float* odd, Index count, float* row) {
  for (Index i = 0; i < (count + 1) / 2; ++i) row[i] = even[i] + odd[i];
  for (Index i = 0; i < count / 2; ++i) row[count - 1 - i] = even[i] - odd[i];
}

}  // namespace

Planes::Planes(const LatticeSpectrum& spectrum, const Grid& grid)
    : harmonics_(spectrum),
      strip_rows_(Tiling(grid).largest().ny),
      band_rows_(rows_in_band(grid)),
      table_x_(harmonic_table(grid.nx(), harmonics_.frequencies(0))),
      table_y_(harmonic_table(grid.ny(), harmonics_.frequencies(1))),
      finishes_strips_(table_x_.columns() > many_harmonics ||
                       (table_x_.columns() >= grid.nx() && Tiling(grid).largest().nx == grid.nx())),
      strips_(band_rows_ / strip_rows_ * harmonics_.views()),
      sums_(harmonics_.views()) {
  if (grid.ny() > band_rows_ && table_y_.columns() > 200 && grid.nx() > 32) {
    harmonics_.keep_along_x(short_waves_.emplace(harmonics_).frequencies().first);
    if (short_waves_->frequencies().count == 0) short_waves_.reset();
  }
  if (table_x_.columns() > many_harmonics) along_x_.emplace(harmonics_.frequencies(0), grid.nx());
  noise_.resize(harmonics_.noise_size());
}

double Planes::memory(const LatticeSpectrum& spectrum, const Grid& grid, Index count) {
  const double x = 2 * spectrum.frequency_count(0);
  const double y = 2 * spectrum.frequency_count(1);
  const auto views = static_cast<double>(spectrum.views().size());
  const double strip = x > many_harmonics ? std::max(x, static_cast<double>(grid.nx())) : x;
  return sizeof(float) *
         (x * static_cast<double>(grid.nx()) + y * static_cast<double>(grid.ny()) + x * y * (3 + 2 * views * views) +
          strip * views * static_cast<double>(count * rows_in_band(grid)));
}

void Planes::draw(const RandomStream& stream, Index count) {
  // Two streams are told apart by their first 52 bits.
  if (count == count_ && stream.uniform(0) == stream_.uniform(0)) return;
  count_ = count;
  stream_ = stream;
  band_ = -1;
}

void Planes::sum_long_waves(MatrixView<const float> table, Matrix<float>& sums) {
  const Index kept = amplitudes_.columns() / 2;
  const Index all = sums.columns() / 2;
  if (table.rows < table_y_.rows() || kept < all || table.rows < 16) {
    for (const Index part : {0, 1})
      multiply(table, std::as_const(amplitudes_).view().column_range(part * kept, kept),
               sums.view().column_range(part * all, kept));
    return;
  }
  const Index half = (table.rows + 1) / 2;
  const Index frequencies = table.columns / 2;
  for (const Index part : {0, 1}) {
    Matrix<float>& result = part == 0 ? even_ : odd_;
    result.reshape(half, sums.columns());
    multiply(table.row_range(0, half).column_range(part * frequencies, frequencies),
             amplitudes_.view().row_range(part * frequencies, frequencies), result.view());
  }
  for (Index row = 0; row < table.rows; ++row) {
    const Index mirrored = std::min(row, table.rows - 1 - row);
    combine(&even_(mirrored, 0), &odd_(mirrored, 0), row < half ? 1 : -1, sums.columns(), &sums(row, 0));
  }
}

void Planes::average_short_waves(const RandomStream& stream, std::span<const Index> rows) {
  if (!short_waves_) return;
  const Index first_frequency = short_waves_->frequencies().first;
  for (Index first = 0, end = 1; first < std::ssize(rows); first = end++) {
    while (end < std::ssize(rows) && rows[end] - rows[end - 1] < 24 && rows[end] - rows[first] < band_rows_) ++end;
    short_waves_->draw(stream, {rows[first], rows[end - 1] + 1 - rows[first]});
    for (Index view = 0; view < harmonics_.views(); ++view) {
      Matrix<float>& sums = sums_[view];
      for (Index n = first; n < end; ++n)
        short_waves_->average(view, rows[n], &sums(n, first_frequency), &sums(n, sums.columns() / 2 + first_frequency));
    }
  }
}

template <class Take>
void Planes::sum_over_y(Range planes, std::span<const Index> rows, Take take) {
  Matrix<float> table(std::ssize(rows), table_y_.columns());
  for (Index n = 0; n < table.rows(); ++n) std::ranges::copy(table_y_.row(rows[n]), table.row(n).begin());
  for (Matrix<float>& sums : sums_) sums.reshape(table.rows(), table_x_.columns());
  for (Index plane = planes.first; plane < planes.end(); ++plane) {
    stream_.child(plane).normals(noise_);
    for (Index view = 0; view < harmonics_.views() && !noise_.empty(); ++view) {
      harmonics_.amplitudes(noise_, view, amplitudes_);
      sum_long_waves(table.view(), sums_[view]);
    }
    average_short_waves(stream_.child(plane), rows);
    for (Index view = 0; view < harmonics_.views(); ++view) take(plane, view, sums_[view]);
  }
}

void Planes::finish(Matrix<float>& strip) {
  if (along_x_) return along_x_->evaluate(strip.view());
  constexpr Index rows_at_once = 512;
  const Index half = (table_x_.rows() + 1) / 2;
  const Index frequencies = table_x_.columns() / 2;
  for (Index first = 0; first < strip.rows(); first += rows_at_once) {
    const MatrixView<float> rows = strip.view().row_range(first, std::min(rows_at_once, strip.rows() - first));
    for (const Index part : {0, 1}) {
      Matrix<float>& result = part == 0 ? even_ : odd_;
      result.reshape(rows.rows, half);
      multiply(rows.column_range(part * frequencies, frequencies),
               table_x_.view().row_range(0, half).column_range(part * frequencies, frequencies), result.view(),
               {.transpose_b = true});
    }
    for (Index row = 0; row < rows.rows; ++row) unfold(&even_(row, 0), &odd_(row, 0), table_x_.rows(), &rows(row, 0));
  }
}

const Matrix<float>& Planes::strip_at(Index row, Index view) {
  const auto strip_of = [&](Index any_row, Index any_view) -> Strip& {
    return strips_[any_row % band_rows_ / strip_rows_ * harmonics_.views() + any_view];
  };
  if (band_ != row / band_rows_) {
    band_ = row / band_rows_;
    std::vector<Index> rows(std::min(band_rows_, table_y_.rows() - band_ * band_rows_));
    std::iota(rows.begin(), rows.end(), band_ * band_rows_);
    sum_over_y({0, count_}, rows, [&](Index plane, Index of, const Matrix<float>& sums) {
      for (Index first = 0; first < sums.rows(); first += strip_rows_) {
        const Index height = std::min(strip_rows_, sums.rows() - first);
        Strip& strip = strip_of(first, of);
        strip.finished = false;
        strip.values.reshape(count_ * height, std::max(sums.columns(), along_x_ ? table_x_.rows() : 0));
        for (Index n = 0; n < height; ++n) std::ranges::copy(sums.row(first + n), &strip.values(plane * height + n, 0));
      }
    });
  }
  Strip& strip = strip_of(row, view);
  if (finishes_strips_ && !std::exchange(strip.finished, true)) finish(strip.values);
  return strip.values;
}

void Planes::on_tile(const Tile& tile, Index view, Matrix<float>& values) {
  values.reshape(count_, tile.columns());
  const Matrix<float>& strip = strip_at(tile.j, view);
  const MatrixView<float> rows{values.values().data(), count_ * tile.ny, tile.nx};
  if (!finishes_strips_)
    return multiply(strip.view(), table_x_.view().row_range(tile.i, tile.nx), rows, {.transpose_b = true});
  for (Index row = 0; row < rows.rows; ++row) std::copy_n(&strip(row, tile.i), tile.nx, &rows(row, 0));
}

void Planes::at_columns(std::span<const Column> columns, Matrix<double>& values, const Communicator& group) {
  const Index n = std::ssize(columns);
  values.reshape(count_, harmonics_.views() * n);
  if (table_y_.rows() <= band_rows_) {  // The tiles will need this very band.
    for (Index site = 0; site < values.columns(); ++site) {
      const auto [i, j] = columns[site % n];
      const Matrix<float>& strip = strip_at(j, site / n);
      for (Index plane = 0; plane < count_; ++plane) {
        const std::span<const float> row = strip.row(plane * strip.rows() / count_ + j % strip_rows_);
        values(plane, site) = finishes_strips_ ? row[i] : sum_of_products(row, table_x_.row(i));
      }
    }
    return;
  }
  std::vector<Index> rows;
  std::vector<Index> row_of;
  for (const Column& column : columns) {
    if (rows.empty() || rows.back() != column.j) rows.push_back(column.j);
    row_of.push_back(std::ssize(rows) - 1);
  }
  const Range own = share_of(count_, group.rank(), group.size());
  std::vector<double> own_values(own.count * values.columns());
  group.together([&] {
    sum_over_y(own, rows, [&](Index plane, Index view, const Matrix<float>& sums) {
      double* to = &own_values[(plane - own.first) * values.columns() + view * n];
      for (Index c = 0; c < n; ++c) to[c] = sum_of_products(sums.row(row_of[c]), table_x_.row(columns[c].i));
    });
  });
  std::ranges::copy(group.concatenate(own_values), values.values().begin());
}

}  // namespace cyclothem
