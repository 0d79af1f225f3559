#include "field/truncated/prior_at_data.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "core/dispatch.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

/// Covariances under this are skipped. Impulses times it stay far below the nugget.
constexpr double faint = 1e-13;

/// Adds lateral[column] · vertical[level - reach.first], times a factor, to each of two vectors.
CYCLOTHEM_VECTORIZED void add_to_runs(std::span<const PriorAtData::Run> runs, const double* lateral,
                                      const double* vertical, Range reach, std::array<double, 2> factors,
                                      std::array<double*, 2> vectors) {
  for (const PriorAtData::Run& run : runs) {
    const Index from = std::max(run.levels.first, reach.first);
    const Index count = std::min(run.levels.end(), reach.end()) - from;
    if (count <= 0 || std::abs(lateral[run.column]) < faint) continue;
    const double for_first = factors[0] * lateral[run.column];
    const double for_second = factors[1] * lateral[run.column];
    const double* shape = vertical + (from - reach.first);
    double* first = vectors[0] + run.first + (from - run.levels.first);
    double* second = vectors[1] + run.first + (from - run.levels.first);
#pragma omp simd
    for (Index k = 0; k < count; ++k) {
      first[k] += for_first * shape[k];
      second[k] += for_second * shape[k];
    }
  }
}

}  // namespace

PriorAtData::PriorAtData(std::span<const Component> components, const Grid& grid, std::span<const BoundedValue> data)
    : components_(components), levels_(grid.nz()) {
  lay_out(data);
  for (const Component& component : components)
    krigings_.emplace_back(component.structure, grid, component.lateral_views, columns_);
  couple_all(grid);
}

PriorAtData::PriorAtData(std::span<const Component> components, const Grid& grid, std::span<const BoundedValue> data,
                         std::vector<Matrix<double>> lateral)
    : components_(components), levels_(grid.nz()) {
  lay_out(data);
  for (Matrix<double>& covariance : lateral) {
    Matrix<double> root = Cholesky(covariance).upper();
    given_.push_back({std::move(covariance), std::move(root)});
  }
  couple_all(grid);
}

void PriorAtData::couple_all(const Grid& grid) {
  int fields = 0;
  for (const Component& component : components_) fields = std::max(fields, component.uses.back().field + 1);
  couplings_.resize(fields);
  for (std::size_t c = 0; c < components_.size(); ++c) {
    coefficients_starts_.push_back(coefficients_starts_.back() +
                                   components_[c].basis.modes() * lateral_covariance(c).rows());
    couple(c, grid);
  }
}

std::vector<Index> PriorAtData::values_in(std::span<const Index> columns) const {
  std::vector<Index> values;
  for (const Run& run : runs_) {
    if (!std::ranges::binary_search(columns, run.column)) continue;
    for (Index k = 0; k < run.levels.count; ++k) values.push_back(run.first + k);
  }
  return values;
}

void PriorAtData::lay_out(std::span<const BoundedValue> data) {
  const auto place = [](const Column& column) { return std::tuple(column.j, column.i); };
  for (const BoundedValue& datum : data) columns_.push_back(datum.column);
  std::ranges::sort(columns_, {}, place);
  columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());

  std::map<std::tuple<int, Index, Index>, std::size_t> ordered;
  for (std::size_t n = 0; n < data.size(); ++n) {
    const Index column = std::ranges::lower_bound(columns_, place(data[n].column), {}, place) - columns_.begin();
    ordered[{data[n].field, column, data[n].k}] = n;
  }
  constexpr Index longest_gap = 24;  // A longer one costs more as free values than as a new run.
  positions_.resize(data.size());
  for (const auto& [key, n] : ordered) {
    const auto [field, column, k] = key;
    if (runs_.empty() || runs_.back().field != field || runs_.back().column != column ||
        k > runs_.back().levels.end() + longest_gap) {
      runs_.push_back({field, column, {k, 0}, std::ssize(bounds_)});
    }
    Run& run = runs_.back();
    run.levels.count = k + 1 - run.levels.first;
    bounds_.resize(run.first + run.levels.count);
    run_of_.resize(bounds_.size(), std::ssize(runs_) - 1);
    bounds_.back() = data[n].bounds;
    positions_[n] = std::ssize(bounds_) - 1;
  }
}

void PriorAtData::couple(std::size_t component, const Grid& grid) {
  const Component& own = components_[component];
  const Index n = std::ssize(columns_);
  for (const Component::Use& from : own.uses) {
    for (const Component::Use& to : own.uses) {
      const double shift = own.vertical_views[to.vertical_view] - own.vertical_views[from.vertical_view];
      std::vector<double> all;
      for (Index lag = 1 - levels_; lag < levels_; ++lag) {
        all.push_back(from.weight * to.weight *
                      own.structure.vertical_at(static_cast<double>(lag) * grid.spacing[2] + shift));
      }
      const auto felt = [](double value) { return std::abs(value) >= faint; };
      const auto first = std::find_if(all.begin(), all.end(), felt);
      if (first == all.end()) continue;
      const auto end = std::find_if(all.rbegin(), all.rend(), felt).base();
      couplings_[from.field].push_back({component,
                                        to.field,
                                        from.lateral_view * n,
                                        to.lateral_view * n,
                                        {first, end},
                                        {first - all.begin() + 1 - levels_, end - first}});
    }
  }
}

std::span<const PriorAtData::Run> PriorAtData::runs_of(int field) const {
  return {std::ranges::lower_bound(runs_, field, {}, &Run::field),
          std::ranges::upper_bound(runs_, field, {}, &Run::field)};
}

std::vector<double> PriorAtData::values_of(std::span<const double> coefficients) const {
  const Index n = std::ssize(columns_);
  std::vector<double> values(bounds_.size());
  Matrix<double> levels(levels_, n);
  for (std::size_t c = 0; c < components_.size(); ++c) {
    for (const Component::Use& use : components_[c].uses) {
      components_[c].basis.expand(use.vertical_view, use.weight,
                                  planes(coefficients, c).column_range(use.lateral_view * n, n), levels.view(), false);
      for (const Run& run : runs_of(use.field)) {
        for (Index k = 0; k < run.levels.count; ++k) values[run.first + k] += levels(run.levels.first + k, run.column);
      }
    }
  }
  return values;
}

GaussianState PriorAtData::draw(const RandomStream& stream) const {
  std::vector<double> noise(coefficients_starts_.back());
  stream.normals(noise);
  std::vector<double> coefficients(noise.size());
  for (std::size_t c = 0; c < components_.size(); ++c) {
    multiply(planes<double>(noise, c), (krigings_.empty() ? given_[c].root : krigings_[c].factor().upper()).view(),
             planes<double>(coefficients, c));
  }
  return {values_of(coefficients), coefficients};
}

double PriorAtData::covariance(Index first, Index second) const {
  const Run& from = runs_[run_of_[first]];
  const Run& to = runs_[run_of_[second]];
  const Index lag = (to.levels.first + second - to.first) - (from.levels.first + first - from.first);
  double sum = 0;
  for (const Coupling& coupling : couplings_[from.field]) {
    if (coupling.to_field != to.field || !coupling.lags.holds(lag)) continue;
    sum += lateral_covariance(coupling.component)(coupling.from_sites + from.column, coupling.to_sites + to.column) *
           coupling.by_lag[lag - coupling.lags.first];
  }
  return sum;
}

void PriorAtData::add_column(Index value, double for_first, std::span<double> first, double for_second,
                             std::span<double> second) const {
  const Run& run = runs_[run_of_[value]];
  const Index level = run.levels.first + value - run.first;
  for (const Coupling& coupling : couplings_[run.field]) {
    add_to_runs(runs_of(coupling.to_field),
                &lateral_covariance(coupling.component)(coupling.from_sites + run.column, coupling.to_sites),
                coupling.by_lag.data(), {level + coupling.lags.first, coupling.lags.count}, {for_first, for_second},
                {first.data(), second.data()});
  }
}

void PriorAtData::add_to_coefficients(std::span<const double> weights, std::span<double> coefficients) const {
  const Index n = std::ssize(columns_);
  std::vector<double> projected(coefficients.size());
  for (std::size_t c = 0; c < components_.size(); ++c) {
    for (const Component::Use& use : components_[c].uses) {
      Matrix<double> levels(levels_, n);
      for (const Run& run : runs_of(use.field)) {
        for (Index k = 0; k < run.levels.count; ++k) levels(run.levels.first + k, run.column) = weights[run.first + k];
      }
      components_[c].basis.project(use.vertical_view, use.weight, levels.view(),
                                   planes<double>(projected, c).column_range(use.lateral_view * n, n));
    }
    multiply(planes<double>(projected, c), lateral_covariance(c).view(), planes(coefficients, c), {.add = true});
  }
}

}  // namespace cyclothem
