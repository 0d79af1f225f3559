#include "field/truncated/covariance_by_level.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/dispatch.hpp"
#include "field/kriging/lateral_tables.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

/// A row of a lateral correlation and a vertical factor, to be read at the members' columns and levels.
struct FactorPair {
  const float* by_column = nullptr;
  const float* by_level = nullptr;
};

template <int Terms, bool Add>
CYCLOTHEM_VECTORIZED void gather_terms(const FactorPair* pairs, const std::int32_t* columns, const std::int32_t* levels,
                                       Index count, float* __restrict result) {
  std::array<FactorPair, Terms> own;
  std::copy_n(pairs, Terms, own.begin());
  for (Index n = 0; n < count; ++n) {
    float sum = own[0].by_column[columns[n]] * own[0].by_level[levels[n]];
    for (int term = 1; term < Terms; ++term) sum += own[term].by_column[columns[n]] * own[term].by_level[levels[n]];
    result[n] = Add ? result[n] + sum : sum;
  }
}

CYCLOTHEM_VECTORIZED void add_signed(const float* column, const float* signs, float for_first, float for_second,
                                     Index count, float* __restrict first, float* __restrict second) {
  for (Index n = 0; n < count; ++n) {
    first[n] += for_first * (signs[n] * column[n]);
    second[n] += for_second * (signs[n] * column[n]);
  }
}

/// `sums` has the first vector's part and then the second's, each `width` long.
CYCLOTHEM_VECTORIZED void add_lateral_row(const float* row, Range band, float for_first, float for_second, Index width,
                                          float* __restrict sums) {
  for (Index n = band.first; n < band.end(); ++n) {
    sums[n] += for_first * row[n];
    sums[width + n] += for_second * row[n];
  }
}

/// For each row, the columns from its first entry that is not 0 to its last.
std::vector<Range> bands_of(MatrixView<const float> lateral) {
  std::vector<Range> bands;
  for (Index row = 0; row < lateral.rows; ++row) {
    Index first = 0;
    Index end = lateral.columns;
    while (first < end && lateral(row, first) == 0) ++first;
    while (first < end && lateral(row, end - 1) == 0) --end;
    bands.push_back({first, end - first});
  }
  return bands;
}

/// Adds such sums, times a factor, to values in the given columns.
CYCLOTHEM_VECTORIZED void add_from_columns(const float* sums, Index width, float factor, const std::int32_t* columns,
                                           Range values, float* __restrict first, float* __restrict second) {
  const float* second_sums = sums + width;
  for (Index n = values.first; n < values.end(); ++n) {
    first[n] += factor * sums[columns[n]];
    second[n] += factor * second_sums[columns[n]];
  }
}

}  // namespace

CovarianceByLevel::CovarianceByLevel(const PriorAtData& prior)
    : level_count_(static_cast<std::int32_t>(prior.layout().levels.count)) {
  const DataLayout& layout = prior.layout();
  std::vector<int> observed;
  for (const DataLayout::Run& run : layout.runs) {
    if (!observed.empty() && observed.back() == run.field) continue;
    observed.push_back(run.field);
    fields_.push_back({prior.covariance(run.first, run.first)});
  }
  const auto row_of = [&](Index value) {
    const Index field = std::ranges::find(observed, layout.run_at(value).field) - observed.begin();
    return static_cast<std::int32_t>(field * level_count_ + layout.level_of(value) - layout.levels.first);
  };
  starts_.resize(observed.size() * level_count_ + 1);
  for (Index value = 0; value < layout.size(); ++value) ++starts_[row_of(value) + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<std::int32_t> next = starts_;
  order_.resize(layout.size());
  for (Index value = 0; value < layout.size(); ++value) order_[next[row_of(value)]++] = value;
  for (const Index value : order_) {
    columns_.push_back(static_cast<std::int32_t>(layout.run_at(value).column));
    rows_.push_back(row_of(value));
  }

  const Index width = std::ssize(layout.columns);
  for (std::size_t n = 0; n < observed.size() * observed.size(); ++n) {
    Target target{static_cast<Index>(n % observed.size())};
    for (const PriorAtData::Coupling& coupling : prior.couplings()[observed[n / observed.size()]]) {
      if (coupling.to_field != observed[target.field]) continue;
      const Range before = target.terms.empty() ? coupling.lags : target.lags;
      target.lags.first = std::min(before.first, coupling.lags.first);
      target.lags.count = std::max(before.end(), coupling.lags.end()) - target.lags.first;
      const MatrixView<const float> all = prior.lateral_of(coupling).view();
      Term& term = target.terms.emplace_back(
          Term{&coupling, all.row_range(coupling.from_sites, width).column_range(coupling.to_sites, width)});
      term.bands = bands_of(term.lateral);
      for (const double value : coupling.by_lag) term.by_lag.push_back(single_or_zero(value));
    }
    if (!target.terms.empty()) fields_[n / observed.size()].targets.push_back(std::move(target));
  }
}

Range CovarianceByLevel::values_on(Index field, Range levels) const {
  const std::int32_t* starts = &starts_[field * level_count_];
  return {starts[levels.first], starts[levels.end()] - starts[levels.first]};
}

Range CovarianceByLevel::reached(Index lowest, Index highest, Range lags) const {
  const Index first = std::clamp<Index>(lowest + lags.first, 0, level_count_);
  return {first, std::clamp<Index>(highest + lags.end(), first, level_count_) - first};
}

void CovarianceByLevel::index(Subset& subset) const {
  const std::size_t count = subset.values.size();
  subset.columns.resize(count);
  subset.levels.resize(count);
  subset.scratch.resize(count);
  subset.starts.assign(starts_.size(), 0);
  for (std::size_t n = 0; n < count; ++n) {
    const std::int32_t value = subset.values[n];
    subset.columns[n] = columns_[value];
    subset.levels[n] = rows_[value] % level_count_;
    ++subset.starts[rows_[value] + 1];
  }
  std::partial_sum(subset.starts.begin(), subset.starts.end(), subset.starts.begin());
}

double CovarianceByLevel::add_column(const Impulse& impulse, Subset& subset, float* first, float* second) const {
  constexpr std::array kernels = {std::array{gather_terms<1, false>, gather_terms<2, false>, gather_terms<3, false>},
                                  std::array{gather_terms<1, true>, gather_terms<2, true>, gather_terms<3, true>}};
  const Index level = level_of(impulse.value);
  double cost = 0;
  for (const Target& target : fields_[field_of(impulse.value)].targets) {
    const Range levels = reached(level, level, target.lags);
    const Index from = subset.starts[target.field * level_count_ + levels.first];
    const Index count = subset.starts[target.field * level_count_ + levels.end()] - from;
    if (count == 0) continue;
    std::array<FactorPair, 3> pairs;
    for (std::size_t done = 0; done < target.terms.size(); done += pairs.size()) {
      const std::size_t terms = std::min(pairs.size(), target.terms.size() - done);
      for (std::size_t n = 0; n < terms; ++n) {
        const Term& term = target.terms[done + n];
        pairs[n] = {&term.lateral(columns_[impulse.value], 0), &term.by_lag[level_count_ - 1 - level]};
      }
      kernels[done == 0 ? 0 : 1][terms - 1](pairs.data(), &subset.columns[from], &subset.levels[from], count,
                                            subset.scratch.data());
    }
    add_signed(subset.scratch.data(), &subset.signs[from], impulse.for_first, impulse.for_second, count, first + from,
               second + from);
    cost += static_cast<double>(count) * (0.3 + 0.4 * static_cast<double>(target.terms.size()));
  }
  return cost;
}

// The sums are kept divided by the decay since they were last rescaled, so that passing a level costs only its values.
// Impulses on a value's own level count on the way up.
double CovarianceByLevel::add_by_recursion(const Term& term, Index field, std::span<const Impulse> impulses,
                                           bool upward, std::array<float*, 2> vectors, Workspace& workspace) const {
  const Index width = term.lateral.columns;
  workspace.by_level.reshape(1, 2 * width);
  const std::span<float> sums = workspace.by_level.values();
  std::ranges::fill(sums, 0.0F);
  const Index step = upward ? 1 : -1;
  const Range levels = reached(level_of(impulses.front().value), level_of(impulses.back().value), term.coupling->lags);
  Index next = upward ? 0 : std::ssize(impulses) - 1;
  double decay = 1;
  double cost = 0;
  for (Index level = level_of(impulses[next].value); levels.holds(level); level += step) {
    const Range values = values_on(field, {level, 1});
    const auto add_to_values = [&] {
      const auto factor = static_cast<float>(decay * term.by_lag[level_count_ - 1]);
      if (values.count > 0)
        add_from_columns(sums.data(), width, factor, columns_.data(), values, vectors[0], vectors[1]);
    };
    if (!upward) add_to_values();
    for (; next >= 0 && next < std::ssize(impulses) && values.holds(impulses[next].value); next += step) {
      const auto& [value, for_first, for_second] = impulses[next];
      add_lateral_row(&term.lateral(columns_[value], 0), term.bands[columns_[value]],
                      static_cast<float>(for_first / decay), static_cast<float>(for_second / decay), width,
                      sums.data());
    }
    if (upward) add_to_values();
    cost += 10 + 0.7 * static_cast<double>(values.count);
    if ((decay *= term.coupling->ratio) > faint_correlation) continue;
    for (float& sum : sums) sum = std::abs(sum * decay) < 1e-12 ? 0 : static_cast<float>(sum * decay);
    decay = 1;
    cost += static_cast<double>(width);
  }
  return cost;
}

double CovarianceByLevel::add_by_product(const Term& term, Index field, std::span<const Impulse> impulses,
                                         std::array<float*, 2> vectors, Workspace& workspace) const {
  constexpr Index levels_at_once = 24;  // Few enough to skip what is out of reach, and enough for the product's speed.
  const Index width = term.lateral.columns;
  auto& [by_level, vertical, product, sources] = workspace;
  by_level.reshape(std::min<Index>(std::ssize(impulses), level_count_), 2 * width);
  sources.clear();
  for (const auto& [value, for_first, for_second] : impulses) {
    if (sources.empty() || sources.back() != level_of(value)) {
      std::ranges::fill(by_level.row(std::ssize(sources)), 0.0F);
      sources.push_back(static_cast<std::int32_t>(level_of(value)));
    }
    add_lateral_row(&term.lateral(columns_[value], 0), term.bands[columns_[value]], for_first, for_second, width,
                    &by_level(std::ssize(sources) - 1, 0));
  }
  const Range lags = term.coupling->lags;
  const Range all = reached(sources.front(), sources.back(), lags);
  double cost = 0;
  for (Index first = all.first; first < all.end(); first += levels_at_once) {
    const Range levels{first, std::min(levels_at_once, all.end() - first)};
    const Index from = std::ranges::upper_bound(sources, first - lags.end()) - sources.begin();
    const Index count = std::ranges::lower_bound(sources, levels.end() - lags.first) - sources.begin() - from;
    if (count == 0 || values_on(field, levels).count == 0) continue;
    vertical.reshape(count, levels.count);
    for (Index n = 0; n < count; ++n)
      std::copy_n(&term.by_lag[level_count_ - 1 + first - sources[from + n]], levels.count, &vertical(n, 0));
    product.reshape(levels.count, 2 * width);
    multiply(vertical.view(), by_level.view().row_range(from, count), product.view(), {.transpose_a = true});
    for (Index level = first; level < levels.end(); ++level) {
      add_from_columns(&product(level - first, 0), width, 1, columns_.data(), values_on(field, {level, 1}), vectors[0],
                       vectors[1]);
    }
    cost += 500 + 0.1 * static_cast<double>(levels.count * (count + 4) * width) +
            0.7 * static_cast<double>(values_on(field, levels).count);
  }
  return cost;
}

double CovarianceByLevel::add_columns(std::span<const Impulse> impulses, float* first, float* second,
                                      Workspace& workspace) const {
  double cost = 0;
  while (!impulses.empty()) {
    const Index field = field_of(impulses.front().value);
    const Index end = values_on(field, {0, level_count_}).end();
    const std::span<const Impulse> own(impulses.begin(), std::ranges::lower_bound(impulses, end, {}, &Impulse::value));
    impulses = impulses.subspan(own.size());
    for (const Target& target : fields_[field].targets) {
      for (const Term& term : target.terms) {
        if (term.coupling->markov) {  // Such a term leads from a field to itself.
          cost += add_by_recursion(term, field, own, true, {first, second}, workspace);
          cost += add_by_recursion(term, field, own, false, {first, second}, workspace);
        } else {
          cost += add_by_product(term, target.field, own, {first, second}, workspace);
        }
      }
    }
  }
  return cost;
}

}  // namespace cyclothem
