#include "field/truncated/precision_factor.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"
#include "field/truncated/earlier_neighbours.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

/// Of a value's own well. Under an exponential vertical covariance, the level below and the same two levels of other
/// wells say all, and the rest serve nested structures.
constexpr Index few_levels = 3;
/// Under a smooth one the regressions alternate in sign, and die away slowly.
constexpr Index many_levels = 12;

/// The rows of A for the last few of some values. With their covariance Uᵀ·U, those are the last rows of U⁻ᵀ, which is
/// U times their precision.
Matrix<double> rows_of_factor(const PriorAtData& prior, double nugget, std::span<const Index> values, Index count) {
  const Index size = std::ssize(values);
  Matrix<double> covariance = prior.among(values);
  for (Index n = 0; n < size; ++n) covariance(n, n) += nugget;
  const Cholesky factor(std::move(covariance));
  Matrix<double> precision(count, size);
  for (Index n = 0; n < count; ++n) precision(n, size - count + n) = 1;
  factor.solve(precision.view());
  Matrix<double> rows(count, size);
  multiply(factor.upper().view().row_range(size - count, count).column_range(size - count, count), precision.view(),
           rows.view());
  return rows;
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

/// Shorter runs are quicker without vectors.
constexpr std::int32_t shortest_vector_run = 8;

CYCLOTHEM_VECTORIZED void add_factor_column(const PrecisionFactor::Column& column, double factor, double* vector) {
  const float* entries = column.entries.data();
  for (const PrecisionFactor::Column::Run& run : column.runs) {
    double* to = vector + run.first;
    std::int32_t done = 0;
    for (; done + shortest_vector_run <= run.count; done += shortest_vector_run) {
#pragma omp simd
      for (std::int32_t n = 0; n < shortest_vector_run; ++n) to[done + n] += factor * entries[done + n];
    }
    for (; done < run.count; ++done) to[done] += factor * entries[done];
    entries += run.count;
  }
}

CYCLOTHEM_VECTORIZED double times_factor_column(const PrecisionFactor::Column& column, const double* vector) {
  const float* entries = column.entries.data();
  double sum = 0;
  for (const PrecisionFactor::Column::Run& run : column.runs) {
    const double* from = vector + run.first;
    if (run.count < shortest_vector_run) {
      for (std::int32_t n = 0; n < run.count; ++n) sum += from[n] * entries[n];
    } else {
#pragma omp simd reduction(+ : sum)
      for (std::int32_t n = 0; n < run.count; ++n) sum += from[n] * entries[n];
    }
    entries += run.count;
  }
  return sum;
}

}  // namespace

PrecisionFactor::PrecisionFactor(const PriorAtData& prior, double nugget, Method method)
    : columns_(prior.layout().size()) {
  const Index size = std::ssize(columns_);
  if (method == Method::nearest) {
    EarlierNeighbours neighbours(prior);
    const Index levels = levels_needed(prior, nugget, neighbours);
    for (Index value = 0; value < size; ++value) {
      const std::vector<Index> near = neighbours.of(value, levels);
      add_rows(value, near, rows_of_factor(prior, nugget, near, 1));
    }
    return;
  }
  if (method == Method::near_logs) {
    EarlierNeighbours neighbours(prior);
    Index row = 0;
    for (const std::vector<Index>& piece : pieces_of_logs(prior)) {
      const std::vector<Index> near = neighbours.of_piece(piece);
      add_rows(row, near, rows_of_factor(prior, nugget, near, std::ssize(piece)));
      row += std::ssize(piece);
    }
    for (Column& column : columns_) column.entries.shrink_to_fit();
    return;
  }
  Matrix<double> covariance(size, size);
  std::vector<double> unused(size);
  for (Index n = 0; n < size; ++n) {
    prior.add_column(n, 1, covariance.row(n), 0, unused);
    covariance(n, n) += nugget;
  }
  const Matrix<double> transposed = Cholesky(std::move(covariance)).inverse_of_upper();
  for (Index column = 0; column < size; ++column) {
    for (Index row = column; row < size; ++row) add(row, column, transposed(column, row));
  }
}

void PrecisionFactor::add_rows(Index first, std::span<const Index> columns, const Matrix<double>& rows) {
  for (Index n = 0; n < rows.columns(); ++n) {
    for (Index row = 0; row < rows.rows(); ++row) add(first + row, columns[n], rows(row, n));
  }
}

// The diagonal is at least 1, so what is dropped is below the rounding of what is kept.
void PrecisionFactor::add(Index row, Index column, double value) {
  if (std::abs(value) < 1e-7) return;
  auto& [runs, entries] = columns_[column];
  if (runs.empty() || runs.back().first + runs.back().count < row) runs.push_back({static_cast<std::int32_t>(row), 0});
  ++runs.back().count;
  entries.push_back(static_cast<float>(value));
  ++entries_;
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

std::vector<double> PrecisionFactor::whiten(std::span<const double> values) const {
  std::vector<double> whitened(values.size());
  for (Index n = 0; n < std::ssize(values); ++n) add_change(n, values[n], whitened);
  return whitened;
}

void PrecisionFactor::add_change(Index value, double change, std::span<double> whitened) const {
  add_factor_column(columns_[value], change, whitened.data());
}

double PrecisionFactor::pull_on(Index value, std::span<const double> whitened) const {
  return times_factor_column(columns_[value], whitened.data());
}

Matrix<double> PrecisionFactor::among(std::span<const Index> values, std::span<double> scratch) const {
  Matrix<double> precision(std::ssize(values), std::ssize(values));
  for (Index a = 0; a < precision.rows(); ++a) {
    add_change(values[a], 1, scratch);
    for (Index b = 0; b <= a; ++b) precision(a, b) = precision(b, a) = pull_on(values[b], scratch);
    add_change(values[a], -1, scratch);
  }
  return precision;
}

}  // namespace cyclothem
