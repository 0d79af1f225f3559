#include "field/kriging/covariance_by_lag.hpp"

#include <algorithm>

#include "core/dispatch.hpp"
#include "field/kriging/lateral_tables.hpp"

namespace cyclothem {
namespace {

CYCLOTHEM_VECTORIZED float sum_of_products(const float* first, const float* second, Index count) {
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index n = 0; n < count; ++n) sum += first[n] * second[n];
  return sum;
}

const float* lag_zero_of(const Matrix<float>& table) { return &table(table.rows() / 2, table.columns() / 2); }

}  // namespace

CovarianceByLag::CovarianceByLag(std::span<const Component* const> components, const Grid& grid,
                                 const DataLayout& layout)
    : layout_(layout) {
  for (const Column& column : layout.columns) places_.push_back(column.j * (2 * grid.nx() - 1) + column.i);
  for (const Component* component : components) {
    for (const Component::Use& from : component->uses) {
      for (const Component::Use& to : component->uses) {
        const Shift& start = component->lateral_views[from.lateral_view];
        const Shift& end = component->lateral_views[to.lateral_view];
        const double rise = component->vertical_views[to.vertical_view] - component->vertical_views[from.vertical_view];
        Term& term = terms_.emplace_back(
            Term{from.field, to.field,
                 lag_table<float>(component->structure, grid, {end[0] - start[0], end[1] - start[1]})});
        for (Index lag = 1 - layout.levels.count; lag < layout.levels.count; ++lag) {
          term.vertical.push_back(from.weight * to.weight *
                                  component->structure.vertical_at(static_cast<double>(lag) * grid.spacing[2] + rise));
        }
      }
    }
  }
}

double CovarianceByLag::at(Index first, Index second) const {
  const DataLayout::Run& from = layout_.run_at(first);
  const DataLayout::Run& to = layout_.run_at(second);
  const Index lag = layout_.level_of(second) - layout_.level_of(first) + layout_.levels.count - 1;
  double sum = 0;
  for (const Term& term : terms_) {
    if (term.from == from.field && term.to == to.field)
      sum += lag_zero_of(term.lateral)[places_[to.column] - places_[from.column]] * term.vertical[lag];
  }
  return sum;
}

Matrix<float> CovarianceByLag::spread_vertically(const Term& term, std::span<const double> weights) const {
  const Range levels = layout_.levels;
  Matrix<float> spread(levels.count, std::ssize(places_));
  for (const DataLayout::Run& run : layout_.runs_of(term.from)) {
    for (Index level = 0; level < levels.count; ++level) {
      const double* vertical = &term.vertical[level + levels.end() - 1 - run.levels.first];
      double sum = 0;
      for (Index k = 0; k < run.levels.count; ++k) sum += weights[run.first + k] * vertical[-k];
      if (std::abs(sum) > 1e-20) spread(level, run.column) += static_cast<float>(sum);  // Its products stay normal.
    }
  }
  return spread;
}

std::vector<double> CovarianceByLag::product(std::span<const double> weights, Range rows) const {
  std::vector<double> result(rows.count);
  std::vector<float> lateral(places_.size());
  for (const Term& term : terms_) {
    const Matrix<float> spread = spread_vertically(term, weights);
    for (const DataLayout::Run& run : layout_.runs_of(term.to)) {
      const Index first = std::max(run.first, rows.first);
      const Index end = std::min(run.first + run.levels.count, rows.end());
      if (first >= end) continue;
      const float* to_run = lag_zero_of(term.lateral) + places_[run.column];
      std::ranges::transform(places_, lateral.begin(), [&](Index place) { return to_run[-place]; });
      for (Index value = first; value < end; ++value) {
        const Index level = layout_.level_of(value) - layout_.levels.first;
        result[value - rows.first] += sum_of_products(lateral.data(), &spread(level, 0), spread.columns());
      }
    }
  }
  return result;
}

}  // namespace cyclothem
