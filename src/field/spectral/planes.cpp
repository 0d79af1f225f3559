#include "field/spectral/planes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "linalg/products.hpp"

namespace cyclothem {
namespace {

/// Whole strips of tiles, up to 110 rows: more would outgrow the cache, and fewer would draw the amplitudes more often.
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
      transform_(harmonics_, grid),
      finishes_strips_(transform_.table_x().columns() > PlaneTransform::many_harmonics ||
                       (transform_.table_x().columns() >= grid.nx() && Tiling(grid).largest().nx == grid.nx())),
      strips_(band_rows_ / strip_rows_ * harmonics_.views()),
      sums_(harmonics_.views()) {
  // With fewer frequencies along y, or a narrow grid, the product is faster than the moving averages.
  if (grid.ny() > band_rows_ && transform_.table_y().columns() > 200 && grid.nx() > 32) {
    harmonics_.keep_along_x(short_waves_.emplace(harmonics_).frequencies().first);
    if (short_waves_->frequencies().count == 0) short_waves_.reset();
  }
  noise_.resize(harmonics_.noise_size());
}

double Planes::memory(const LatticeSpectrum& spectrum, const Grid& grid, Index count) {
  const double x = 2 * spectrum.frequency_count(0);
  const double y = 2 * spectrum.frequency_count(1);
  const auto views = static_cast<double>(spectrum.views().size());
  const double strip = x > PlaneTransform::many_harmonics ? std::max(x, static_cast<double>(grid.nx())) : x;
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
  Matrix<float> table(std::ssize(rows), transform_.table_y().columns());
  for (Index n = 0; n < table.rows(); ++n) std::ranges::copy(transform_.table_y().row(rows[n]), table.row(n).begin());
  for (Matrix<float>& sums : sums_) sums.reshape(table.rows(), transform_.table_x().columns());
  for (Index plane = planes.first; plane < planes.end(); ++plane) {
    stream_.child(plane).normals(noise_);
    for (Index view = 0; view < harmonics_.views() && !noise_.empty(); ++view) {
      harmonics_.amplitudes(noise_, view, amplitudes_);
      transform_.sum_along_y(table.view(), amplitudes_, sums_[view].view());
    }
    average_short_waves(stream_.child(plane), rows);
    for (Index view = 0; view < harmonics_.views(); ++view) take(plane, view, sums_[view]);
  }
}

const Matrix<float>& Planes::strip_at(Index row, Index view) {
  const auto strip_of = [&](Index any_row, Index any_view) -> Strip& {
    return strips_[any_row % band_rows_ / strip_rows_ * harmonics_.views() + any_view];
  };
  if (band_ != row / band_rows_) {
    band_ = row / band_rows_;
    std::vector<Index> rows(std::min(band_rows_, transform_.table_y().rows() - band_ * band_rows_));
    std::iota(rows.begin(), rows.end(), band_ * band_rows_);
    sum_over_y({0, count_}, rows, [&](Index plane, Index of, const Matrix<float>& sums) {
      for (Index first = 0; first < sums.rows(); first += strip_rows_) {
        const Index height = std::min(strip_rows_, sums.rows() - first);
        Strip& strip = strip_of(first, of);
        strip.finished = false;
        strip.values.reshape(count_ * height,
                             std::max(sums.columns(), finishes_strips_ ? transform_.table_x().rows() : 0));
        for (Index n = 0; n < height; ++n) std::ranges::copy(sums.row(first + n), &strip.values(plane * height + n, 0));
      }
    });
  }
  Strip& strip = strip_of(row, view);
  if (finishes_strips_ && !std::exchange(strip.finished, true)) transform_.sum_along_x(strip.values.view());
  return strip.values;
}

void Planes::on_tile(const Tile& tile, Index view, Matrix<float>& values) {
  values.reshape(count_, tile.columns());
  const Matrix<float>& strip = strip_at(tile.j, view);
  const MatrixView<float> rows{values.values().data(), count_ * tile.ny, tile.nx};
  if (!finishes_strips_)
    return multiply(strip.view(), transform_.table_x().view().row_range(tile.i, tile.nx), rows, {.transpose_b = true});
  for (Index row = 0; row < rows.rows; ++row) std::copy_n(&strip(row, tile.i), tile.nx, &rows(row, 0));
}

void Planes::at_columns(std::span<const Column> columns, Matrix<double>& values, const Communicator& group) {
  const Index n = std::ssize(columns);
  values.reshape(count_, harmonics_.views() * n);
  if (transform_.table_y().rows() <= band_rows_) {  // The tiles will need this very band.
    for (Index site = 0; site < values.columns(); ++site) {
      const auto [i, j] = columns[site % n];
      const Matrix<float>& strip = strip_at(j, site / n);
      for (Index plane = 0; plane < count_; ++plane) {
        const std::span<const float> row = strip.row(plane * strip.rows() / count_ + j % strip_rows_);
        values(plane, site) = finishes_strips_ ? row[i] : sum_of_products(row, transform_.table_x().row(i));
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
      for (Index c = 0; c < n; ++c)
        to[c] = sum_of_products(sums.row(row_of[c]), transform_.table_x().row(columns[c].i));
    });
  });
  std::ranges::copy(group.concatenate(own_values), values.values().begin());
}

}  // namespace cyclothem
