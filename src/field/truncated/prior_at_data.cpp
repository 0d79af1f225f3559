#include "field/truncated/prior_at_data.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "core/dispatch.hpp"
#include "field/kriging/lateral_tables.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

/// Keeps a lateral correlation factorable where it is smooth, or where a shift lays sites on each other. It is far
/// below the sampler's nugget.
constexpr double factor_nugget = 1e-8;

/// Adds lateral[column] · vertical[level - reach.first], times a factor, to each of two vectors.
CYCLOTHEM_VECTORIZED void add_to_runs(std::span<const DataLayout::Run> runs, const float* lateral,
                                      const double* vertical, Range reach, std::array<double, 2> factors,
                                      std::array<double*, 2> vectors) {
  for (const DataLayout::Run& run : runs) {
    const Index from = std::max(run.levels.first, reach.first);
    const Index count = std::min(run.levels.end(), reach.end()) - from;
    if (count <= 0 || lateral[run.column] == 0) continue;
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

/// values[k] += Σ factor[n] · noise[k, n]. Four rows at a time keep the additions from waiting for each other.
CYCLOTHEM_VECTORIZED void add_mixed_noise(const float* factor, MatrixView<const float> noise, double* values) {
  for (Index k = 0; k < noise.rows; k += 4) {
    const auto row = [&](Index n) { return &noise(std::min(k + n, noise.rows - 1), 0); };
    const std::array<const float*, 4> rows = {row(0), row(1), row(2), row(3)};
    float first = 0;
    float second = 0;
    float third = 0;
    float fourth = 0;
#pragma omp simd reduction(+ : first, second, third, fourth)
    for (Index n = 0; n < noise.columns; ++n) {
      first += factor[n] * rows[0][n];
      second += factor[n] * rows[1][n];
      third += factor[n] * rows[2][n];
      fourth += factor[n] * rows[3][n];
    }
    const std::array sums = {first, second, third, fourth};
    for (Index n = 0; n < std::min<Index>(4, noise.rows - k); ++n) values[k + n] += sums[n];
  }
}

bool alike_laterally(const Component& a, const Component& b) {
  const auto key = [](const Component& component) {
    const Structure& own = component.structure;
    return std::tie(own.lateral.type, own.lateral.parameter, own.scale[0], own.scale[1], own.angle,
                    component.lateral_views);
  };
  return key(a) == key(b);
}

}  // namespace

PriorAtData::PriorAtData(std::vector<const Component*> components, const Grid& grid, const DataLayout& layout,
                         bool draws)
    : components_(std::move(components)), layout_(layout), grid_levels_(grid.nz()) {
  for (const Component* component : components_) {
    const auto twin = static_cast<std::size_t>(
        std::ranges::find_if(components_, [&](const Component* other) { return alike_laterally(*component, *other); }) -
        components_.begin());
    if (twin >= lateral_of_.size()) add_lateral(*component, grid, draws);
    lateral_of_.push_back(twin >= lateral_of_.size() ? laterals_.size() - 1 : lateral_of_[twin]);
    couple(*component, lateral_of_.back(), grid);
  }
  const auto felt = [](double value) { return std::abs(value) >= faint_correlation; };
  for (std::vector<Coupling>& from_field : couplings_) {
    std::erase_if(from_field, [&](const Coupling& coupling) { return std::ranges::none_of(coupling.by_lag, felt); });
    for (Coupling& coupling : from_field) {
      const std::vector<double>& all = coupling.by_lag;
      const auto first = std::ranges::find_if(all, felt);
      coupling.lags = {first - all.begin() + 1 - layout.levels.count,
                       std::find_if(all.rbegin(), all.rend(), felt).base() - first};
    }
  }
}

// The correlation and half as much for its factor, and the same in double precision while it is factored.
double PriorAtData::memory(const Component& component, Index columns) {
  return 14 * square(static_cast<double>(std::ssize(component.lateral_views) * columns));
}

void PriorAtData::add_lateral(const Component& component, const Grid& grid, bool draws) {
  Matrix<double> exact =
      site_correlation(component.structure, grid, component.lateral_views, layout_.columns, factor_nugget);
  const Index sites = exact.rows();
  Lateral& lateral = laterals_.emplace_back(Lateral{Matrix<float>(sites, sites)});
  std::ranges::transform(exact.values(), lateral.correlation.values().begin(), single_or_zero);
  if (!draws) return;
  const Cholesky cholesky(std::move(exact));
  lateral.factor.resize(sites);
  for (Index row = 0; row < sites; ++row) {
    for (Index site = row; site < sites; ++site) {
      std::vector<float>& own = lateral.factor[site];
      const float entry = single_or_zero(cholesky.upper()(row, site));
      if (entry == 0 && own.empty()) continue;
      own.reserve(own.size() + site + 1 - row);
      own.push_back(entry);
    }
  }
}

void PriorAtData::couple(const Component& component, std::size_t lateral, const Grid& grid) {
  const Index n = std::ssize(layout_.columns);
  const Index longest = layout_.levels.count - 1;
  couplings_.resize(std::max<std::size_t>(couplings_.size(), component.uses.back().field + 1));
  for (const Component::Use& from : component.uses) {
    for (const Component::Use& to : component.uses) {
      std::vector<Coupling>& all = couplings_[from.field];
      Coupling own{lateral, to.field, from.lateral_view * n, to.lateral_view * n, std::vector<double>(2 * longest + 1)};
      own.markov = component.basis.is_markov() && component.basis.autoregression().order() == 1;
      if (own.markov) own.ratio = component.basis.autoregression().ratio();
      const auto same = std::ranges::find_if(all, [&](const Coupling& other) {
        return !own.markov && !other.markov &&
               std::tie(own.lateral, own.to_field, own.from_sites, own.to_sites) ==
                   std::tie(other.lateral, other.to_field, other.from_sites, other.to_sites);
      });
      std::vector<double>& by_lag = same == all.end() ? all.emplace_back(std::move(own)).by_lag : same->by_lag;
      const double shift = component.vertical_views[to.vertical_view] - component.vertical_views[from.vertical_view];
      for (Index lag = -longest; lag <= longest; ++lag) {
        by_lag[lag + longest] += from.weight * to.weight *
                                 component.structure.vertical_at(static_cast<double>(lag) * grid.spacing[2] + shift);
      }
    }
  }
}

// Independent columns get the vertical correlation first. The lateral factor then mixes them, in the observed cells
// alone, which are often a small part of all the levels of all the wells.
std::vector<double> PriorAtData::draw(const RandomStream& stream) const {
  std::vector<double> values(layout_.size());
  Matrix<float> noise;
  Matrix<float> levels;
  for (std::size_t c = 0; c < components_.size(); ++c) {
    const VerticalBasis& basis = components_[c]->basis;
    const std::vector<std::vector<float>>& factor = laterals_[lateral_of_[c]].factor;
    const Range drawn = basis.is_markov() ? layout_.levels : Range{0, grid_levels_};
    noise.reshape(basis.is_markov() ? drawn.count : basis.modes(), std::ssize(factor));
    levels.reshape(drawn.count, noise.columns());
    stream.child(c).normals(noise.values());
    for (const Component::Use& use : components_[c]->uses) {
      basis.expand(use.vertical_view, use.weight, noise.view(), levels.view(), false);
      for (const DataLayout::Run& run : layout_.runs_of(use.field)) {
        const Index site = use.lateral_view * std::ssize(layout_.columns) + run.column;
        const Index count = std::ssize(factor.at(site));
        add_mixed_noise(factor[site].data(),
                        levels.view()
                            .row_range(run.levels.first - drawn.first, run.levels.count)
                            .column_range(site + 1 - count, count),
                        &values[run.first]);
      }
    }
  }
  return values;
}

double PriorAtData::covariance(Index first, Index second) const {
  const DataLayout::Run& from = layout_.run_at(first);
  const DataLayout::Run& to = layout_.run_at(second);
  const Index lag = layout_.level_of(second) - layout_.level_of(first);
  double sum = 0;
  for (const Coupling& coupling : couplings_[from.field]) {
    if (coupling.to_field != to.field || !coupling.lags.holds(lag)) continue;
    sum += lateral_of(coupling)(coupling.from_sites + from.column, coupling.to_sites + to.column) *
           coupling.by_lag[lag + layout_.levels.count - 1];
  }
  return sum;
}

Matrix<float> PriorAtData::among(std::span<const Index> values) const {
  const Index size = std::ssize(values);
  struct Place {
    Index number = 0;
    Index column = 0;
    Index level = 0;
  };
  std::vector<std::vector<Place>> of_field(couplings_.size());  // Those from the row on.
  Matrix<float> covariance(size, size);
  for (Index row = size - 1; row >= 0; --row) {
    const DataLayout::Run& run = layout_.run_at(values[row]);
    const Index level = layout_.level_of(values[row]);
    of_field[run.field].push_back({row, run.column, level});
    for (const Coupling& coupling : couplings_[run.field]) {
      const float* lateral = &lateral_of(coupling)(coupling.from_sites + run.column, coupling.to_sites);
      const double* by_level = &coupling.by_lag[layout_.levels.count - 1];
      for (const Place& other : of_field[coupling.to_field]) {
        if (coupling.lags.holds(other.level - level))
          covariance(row, other.number) += static_cast<float>(lateral[other.column] * by_level[other.level - level]);
      }
    }
  }
  return covariance;
}

void PriorAtData::add_column(Index value, double for_first, std::span<double> first, double for_second,
                             std::span<double> second) const {
  const DataLayout::Run& run = layout_.run_at(value);
  for (const Coupling& coupling : couplings_[run.field]) {
    add_to_runs(layout_.runs_of(coupling.to_field),
                &lateral_of(coupling)(coupling.from_sites + run.column, coupling.to_sites),
                &coupling.by_lag[coupling.lags.first + layout_.levels.count - 1],
                {layout_.level_of(value) + coupling.lags.first, coupling.lags.count}, {for_first, for_second},
                {first.data(), second.data()});
  }
}

}  // namespace cyclothem
