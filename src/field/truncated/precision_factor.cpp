#include "field/truncated/precision_factor.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

/// Of a value's own well. Under an exponential vertical covariance, the level below and the same two levels of other
/// wells say all, and the rest serve nested structures.
constexpr Index few_levels = 3;
/// Under a smooth one the regressions alternate in sign, and die away slowly.
constexpr Index many_levels = 12;

/// Chooses the earlier values from which one is kriged. Wells go in their order, and within one the levels.
class EarlierNeighbours {
 public:
  explicit EarlierNeighbours(const PriorAtData& prior) : prior_(prior), runs_(prior.layout().columns.size()) {
    for (const DataLayout::Run& run : prior.layout().runs) runs_[run.column].push_back(&run);
  }

  /// They end with the value itself.
  std::vector<Index> of(Index value, Index levels_below) {
    constexpr Index most_wells = 6;
    const DataLayout::Run& run = prior_.layout().run_at(value);
    const Index level = prior_.layout().level_of(value);
    if (&run != ranked_for_) rank_wells(run);
    std::vector<Index> found;
    for (Index n = 0, wells = 0; n < std::ssize(ranked_) && wells < most_wells; ++n)
      wells += add(value, ranked_[n].second, {level - 1, 3}, run.field, found) ? 1 : 0;
    add(value, run.column, {level - levels_below, levels_below + 1}, run.field, found);
    std::erase_if(found, [&](Index other) {
      return other >= value && prior_.layout().run_at(other).column == run.column &&
             prior_.layout().level_of(other) == level;
    });
    found.push_back(value);
    return found;
  }

 private:
  /// By their correlation with a run, on one level of its field.
  void rank_wells(const DataLayout::Run& run) {
    constexpr Index most_searched = 40;  // Some wells miss a level, and the next then stand in.
    ranked_for_ = &run;
    ranked_.assign(run.column, {});
    for (const PriorAtData::Coupling& coupling : prior_.couplings()[run.field]) {
      if (coupling.to_field != run.field) continue;
      const float* lateral = &prior_.lateral_of(coupling)(coupling.from_sites + run.column, coupling.to_sites);
      const double level = coupling.by_lag[coupling.by_lag.size() / 2];
      for (Index other = 0; other < run.column; ++other)
        ranked_[other] = {ranked_[other].first + level * lateral[other], other};
    }
    const auto last = ranked_.begin() + std::min(most_searched, run.column);
    std::ranges::partial_sort(ranked_, last, std::greater());
    ranked_.erase(last, ranked_.end());
  }

  /// Adds a well's values on some levels that are correlated with one, and returns whether there are any.
  bool add(Index value, Index column, Range levels, int field, std::vector<Index>& found) const {
    const std::size_t before = found.size();
    for (const DataLayout::Run* run : runs_[column]) {
      const Index end = std::min(levels.end(), run->levels.end());
      for (Index k = std::max(levels.first, run->levels.first); k < end; ++k) {
        const Index other = run->first + k - run->levels.first;
        if (std::abs(prior_.covariance(value, other)) > (run->field == field ? 1e-4 : 1e-2)) found.push_back(other);
      }
    }
    return found.size() > before;
  }

  const PriorAtData& prior_;
  std::vector<std::vector<const DataLayout::Run*>> runs_;  ///< Of each column.
  const DataLayout::Run* ranked_for_ = nullptr;
  std::vector<std::pair<double, Index>> ranked_;
};

/// The row of A for the last of some values: the last row of their precision, over the root of its diagonal.
std::vector<double> row_of_factor(const PriorAtData& prior, double nugget, std::span<const Index> values) {
  const Index size = std::ssize(values);
  Matrix<double> covariance(size, size);
  for (Index a = 0; a < size; ++a) {
    for (Index b = a; b < size; ++b) covariance(a, b) = prior.covariance(values[a], values[b]);
    covariance(a, a) += nugget;
  }
  std::vector<double> row(size);
  row.back() = 1;
  Cholesky(std::move(covariance)).solve({row.data(), 1, size});
  const double deviation = 1 / std::sqrt(row.back());
  for (double& entry : row) entry *= deviation;
  return row;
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
      return row_of_factor(prior, nugget, neighbours.of(sampled_value(prior, n, samples), levels)).back();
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
      const std::vector<double> row = row_of_factor(prior, nugget, near);
      for (std::size_t n = 0; n < near.size(); ++n) add(value, near[n], row[n]);
    }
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

// The diagonal is at least 1, so what is dropped is below the rounding of what is kept.
void PrecisionFactor::add(Index row, Index column, double value) {
  if (std::abs(value) < 1e-7) return;
  auto& [runs, entries] = columns_[column];
  if (runs.empty() || runs.back().first + runs.back().count < row) runs.push_back({static_cast<std::int32_t>(row), 0});
  ++runs.back().count;
  entries.push_back(static_cast<float>(value));
}

bool PrecisionFactor::is_rough(const PriorAtData& prior, double nugget) {
  constexpr Index samples = 64;  // They tell the share of rough values to about 0.05.
  EarlierNeighbours neighbours(prior);
  Index rough = 0;
  for (Index n = 0; n < samples; ++n) {
    const std::vector<Index> near = neighbours.of(sampled_value(prior, n, samples), few_levels);
    rough += square(row_of_factor(prior, nugget, near).back()) < 50 ? 1 : 0;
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
