#include "linalg/updated_cholesky.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

using TriangleRows = std::span<const std::vector<double>>;

CYCLOTHEM_VECTORIZED void substitute_forward(TriangleRows rows, double* values) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double* row = rows[i].data();
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t j = 0; j < i; ++j) sum += row[j] * values[j];
    values[i] = (values[i] - sum) / row[i];
  }
}

CYCLOTHEM_VECTORIZED void substitute_backward(TriangleRows rows, double* values) {
  for (std::size_t i = rows.size(); i-- > 0;) {
    const double* row = rows[i].data();
    const double value = values[i] /= row[i];
#pragma omp simd
    for (std::size_t j = 0; j < i; ++j) values[j] -= value * row[j];
  }
}

}  // namespace

void UpdatedCholesky::append(std::vector<double> row) {
  substitute_forward(rows_, row.data());
  double remainder = row.back();
  for (Index j = 0; j < size(); ++j) remainder -= square(row[j]);
  row.back() = std::sqrt(std::max(remainder, 0.0) + ridge_);
  rows_.push_back(std::move(row));
}

// Without that row, each later one reaches one entry past the diagonal. Givens rotations of neighbouring columns take
// those entries away, and leave L·Lᵀ as it is.
void UpdatedCholesky::remove(Index position) {
  rows_.erase(rows_.begin() + position);
  std::vector<std::array<double, 2>> rotations;
  for (Index i = position; i < size(); ++i) {
    std::vector<double>& row = rows_[i];
    double carried = row[position];
    for (Index j = position; j < i; ++j) {
      const auto [cosine, sine] = rotations[j - position];
      row[j] = cosine * carried + sine * row[j + 1];
      carried = cosine * row[j + 1] - sine * carried;
    }
    row[i] = std::hypot(carried, row.back());
    rotations.push_back({carried / row[i], row.back() / row[i]});
    row.pop_back();
  }
}

void UpdatedCholesky::solve(std::span<double> values) const {
  substitute_forward(rows_, values.data());
  substitute_backward(rows_, values.data());
}

}  // namespace cyclothem
