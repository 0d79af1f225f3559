#include "field/truncated/precision_factor.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <iterator>
#include <numeric>
#include <utility>

#include "core/dispatch.hpp"
#include "field/truncated/earlier_neighbours.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/whitening.hpp"

namespace cyclothem {
namespace {

/// Of a value's own well. Under an exponential vertical covariance, the level below and the same two levels of other
/// wells say all, and the rest serve nested structures.
constexpr Index few_levels = 3;
/// Under a smooth one the regressions alternate in sign, and die away slowly.
constexpr Index many_levels = 12;

/// The rows of A for the last few of some values, transposed.
Matrix<float> rows_of_factor(const PriorAtData& prior, double nugget, std::span<const Index> values, Index count) {
  Matrix<float> covariance = prior.among(values);
  return whitening_weights(covariance, static_cast<float>(nugget), count);
}

/// One over the kriging deviation of the last of some values.
double last_entry(const PriorAtData& prior, double nugget, std::span<const Index> values) {
  return rows_of_factor(prior, nugget, values, 1).values().back();
}

/// The middle value of one of so many equal parts of all.
Index sampled_value(const PriorAtData& prior, Index sample, Index samples) {
  return (2 * sample + 1) * prior.layout().size() / (2 * samples);
}

/// Many, if they narrow the kriging deviation of a typical value by a hundredth.
Index levels_needed(const PriorAtData& prior, double nugget, EarlierNeighbours& neighbours) {
  constexpr Index samples = 32;
  double gain = 0;
  for (Index n = 0; n < samples; ++n) {
    const auto precision = [&](Index levels) {
      return last_entry(prior, nugget, neighbours.of(sampled_value(prior, n, samples), levels));
    };
    gain += std::log(precision(many_levels) / precision(few_levels)) / samples;
  }
  return gain > 0.01 ? many_levels : few_levels;
}

using Chunk = PrecisionFactor::Chunk;
using Columns = std::vector<std::vector<Chunk>>;

/// Sets the entries from row `first` on, which must lie past all earlier ones. What is dropped is no more than single
/// precision leaves of a whitened value.
void add_entries(Index first, std::span<const float> entries, std::vector<Chunk>& column) {
  for (Index n = 0; n < std::ssize(entries);) {
    if (column.empty() || column.back().first + Chunk::rows <= first + n) {
      if (std::abs(entries[n]) < 1e-4F) {
        ++n;
        continue;
      }
      column.push_back({{}, static_cast<std::int32_t>(first + n)});
    }
    Chunk& chunk = column.back();
    for (const Index end = std::min(std::ssize(entries), chunk.first + Chunk::rows - first); n < end; ++n)
      chunk.entries[first + n - chunk.first] = std::abs(entries[n]) > 1e-12F ? entries[n] : 0;
  }
}

void add_rows(Index first, std::span<const Index> values, const Matrix<float>& transposed, Columns& columns) {
  for (Index n = 0; n < transposed.rows(); ++n) add_entries(first, transposed.row(n), columns[values[n]]);
}

void fill_from_nearest(const PriorAtData& prior, double nugget, Columns& columns) {
  EarlierNeighbours neighbours(prior);
  const Index levels = levels_needed(prior, nugget, neighbours);
  for (Index value = 0; value < std::ssize(columns); ++value) {
    const std::vector<Index> near = neighbours.of(value, levels);
    add_rows(value, near, rows_of_factor(prior, nugget, near, 1), columns);
  }
}

/// Whether some values are others moved up their logs, and so have the same covariance.
bool lie_alike(const DataLayout& layout, std::span<const Index> lower, std::span<const Index> upper) {
  return std::ranges::equal(lower, upper, [&](Index one, Index other) {
    return other - one == upper[0] - lower[0] && &layout.run_at(one) == &layout.run_at(other);
  });
}

void fill_from_near_logs(const PriorAtData& prior, double nugget, Columns& columns) {
  EarlierNeighbours neighbours(prior);
  Index row = 0;
  std::vector<Index> near;
  Matrix<float> rows;
  for (const std::vector<Index>& piece : pieces_of_logs(prior)) {
    const std::vector<Index> before = std::exchange(near, neighbours.of_piece(piece));
    if (rows.columns() != std::ssize(piece) || !lie_alike(prior.layout(), before, near))
      rows = rows_of_factor(prior, nugget, near, std::ssize(piece));
    add_rows(row, near, rows, columns);
    row += std::ssize(piece);
  }
}

void fill_exactly(const PriorAtData& prior, double nugget, Columns& columns) {
  const Index size = std::ssize(columns);
  Matrix<double> covariance(size, size);
  std::vector<double> unused(size);
  for (Index n = 0; n < size; ++n) {
    prior.add_column(n, 1, covariance.row(n), 0, unused);
    covariance(n, n) += nugget;
  }
  const Matrix<double> transposed = Cholesky(std::move(covariance)).inverse_of_upper();
  for (Index column = 0; column < size; ++column) {
    const std::vector<float> entries(transposed.row(column).begin() + column, transposed.row(column).end());
    add_entries(column, entries, columns[column]);
  }
}

CYCLOTHEM_VECTORIZED void add_factor_column(std::span<const Chunk> column, float factor, float* vector) {
  for (const Chunk& chunk : column) {
    float* to = vector + chunk.first;
#pragma omp simd
    for (Index n = 0; n < Chunk::rows; ++n) to[n] += factor * chunk.entries[n];
  }
}

/// Two chunks at a time keep the additions from waiting for each other.
CYCLOTHEM_VECTORIZED float times_factor_column(std::span<const Chunk> column, const float* vector) {
  using Sums = std::array<float, Chunk::rows>;
  Sums even{};
  Sums odd{};
  const auto add = [vector](const Chunk& chunk, Sums& sums) __attribute__((always_inline)) {
    const float* from = vector + chunk.first;
#pragma omp simd
    for (Index n = 0; n < Chunk::rows; ++n) sums[n] += from[n] * chunk.entries[n];
  };
  for (std::size_t n = 1; n < column.size(); n += 2) {
    add(column[n - 1], even);
    add(column[n], odd);
  }
  if (column.size() % 2 == 1) add(column.back(), even);
  return std::transform_reduce(even.begin(), even.end(), odd.begin(), 0.0F, std::plus(), std::plus());
}

constexpr Index vectors_at_once = 4;

/// The same for several vectors that lie `stride` apart, in double precision.
CYCLOTHEM_VECTORIZED std::array<double, vectors_at_once> several_times_column(std::span<const Chunk> column,
                                                                              const double* vectors, Index stride) {
  std::array<FourDoubles, 2 * vectors_at_once> sums{};
  for (const Chunk& chunk : column) {
#pragma GCC unroll 2
    for (Index half = 0; half < 2; ++half) {
      const float* own = &chunk.entries[4 * half];
      const FourDoubles entries = {own[0], own[1], own[2], own[3]};
#pragma GCC unroll 4
      for (Index n = 0; n < vectors_at_once; ++n) {
        FourDoubles part;
        std::memcpy(&part, vectors + n * stride + chunk.first + 4 * half, sizeof(part));
        sums[2 * n + half] += entries * part;
      }
    }
  }
  std::array<double, vectors_at_once> totals{};
#pragma GCC unroll 4
  for (Index n = 0; n < vectors_at_once; ++n) {
    const FourDoubles both = sums[2 * n] + sums[2 * n + 1];
    totals[n] = (both[0] + both[2]) + (both[1] + both[3]);
  }
  return totals;
}

}  // namespace

PrecisionFactor::PrecisionFactor(const PriorAtData& prior, double nugget, Method method) : starts_(1) {
  Columns columns(prior.layout().size());
  if (method == Method::exact) fill_exactly(prior, nugget, columns);
  if (method == Method::nearest) fill_from_nearest(prior, nugget, columns);
  if (method == Method::near_logs) fill_from_near_logs(prior, nugget, columns);
  for (const std::vector<Chunk>& own : columns) starts_.push_back(starts_.back() + std::ssize(own));
  chunks_.reserve(starts_.back());
  for (std::vector<Chunk>& own : columns) std::ranges::copy(std::exchange(own, {}), std::back_inserter(chunks_));
}

bool PrecisionFactor::is_rough(const PriorAtData& prior, double nugget) {
  constexpr Index samples = 64;  // They tell the share of rough values to about 0.05.
  EarlierNeighbours neighbours(prior);
  Index rough = 0;
  for (Index n = 0; n < samples; ++n) {
    const std::vector<Index> near = neighbours.of(sampled_value(prior, n, samples), few_levels);
    rough += square(last_entry(prior, nugget, near)) < 50 ? 1 : 0;
  }
  return 4 * rough > 3 * samples;
}

std::vector<float> PrecisionFactor::whiten(std::span<const double> values) const {
  std::vector<float> whitened(values.size() + Chunk::rows);
  for (Index n = 0; n < std::ssize(values); ++n) add_change(n, static_cast<float>(values[n]), whitened);
  return whitened;
}

void PrecisionFactor::add_change(Index value, float change, std::span<float> whitened) const {
  add_factor_column(column(value), change, whitened.data());
}

double PrecisionFactor::pull_on(Index value, std::span<const float> whitened) const {
  return times_factor_column(column(value), whitened.data());
}

// In double precision, since the law of a smooth change is a small difference of these entries.
Matrix<double> PrecisionFactor::among(std::span<const Index> values, std::vector<double>& scratch) const {
  const Index size = std::ssize(values);
  const Index stride = std::ssize(starts_) + Chunk::rows;
  scratch.resize(vectors_at_once * stride);
  Matrix<double> precision(size, size);
  for (Index first = 0; first < size; first += vectors_at_once) {
    const Index count = std::min(vectors_at_once, size - first);
    for (Index n = 0; n < count; ++n) {
      for (const Chunk& chunk : column(values[first + n]))
        std::ranges::copy(chunk.entries, &scratch[n * stride + chunk.first]);
    }
    for (Index other = 0; other < first + count; ++other) {
      const std::array products = several_times_column(column(values[other]), scratch.data(), stride);
      for (Index n = 0; n < count; ++n) precision(first + n, other) = precision(other, first + n) = products[n];
    }
    for (Index n = 0; n < count; ++n) {
      for (const Chunk& chunk : column(values[first + n]))
        std::fill_n(&scratch[n * stride + chunk.first], Chunk::rows, 0.0);
    }
  }
  return precision;
}

}  // namespace cyclothem
