#include "field/spectral/vertical_basis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"
#include "core/error.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/decompositions.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

/// The variance at a level that the modes may miss: far below the nugget at the wells.
constexpr double left_out = 1e-7;

/// One row of a factor: the values of the modes from `first` on.
struct FactorRow {
  Index first = 0;
  std::vector<double> values;

  [[nodiscard]] Index end() const { return first + std::ssize(values); }
};

void require_room(Index levels, Index modes) {
  if (levels * modes <= 200'000'000) return;  // 1.6 GB
  throw InputError(
      fmt::format("a rough vertical covariance that reaches over {} of {} levels is too large to factor; "
                  "use fewer cells along z, a shorter vertical scale or a smoother vertical_type",
                  modes, levels));
}

/// Cholesky with diagonal pivoting, stopped when little is left, and then turned into principal components (the
/// Karhunen–Loève expansion), of which fewer matter.
std::vector<FactorRow> low_rank_factor(const Structure& structure, const std::vector<double>& levels) {
  constexpr Index most_rotated = 400;  // The eigenproblem costs the cube of the rank.
  const Index n = std::ssize(levels);
  PivotedCholesky<double> cholesky(n, 1);
  std::vector<double> column(n);
  while (cholesky.rank() < n) {
    const Index pivot = std::ranges::max_element(cholesky.remainders()) - cholesky.remainders().begin();
    if (cholesky.remainders()[pivot] <= left_out / 10) break;
    require_room(n, cholesky.rank() + 1);
    for (Index i = 0; i < n; ++i) column[i] = structure.vertical_at(levels[i] - levels[pivot]);
    cholesky.eliminate(pivot, column);
  }
  MatrixView<const double> modes = cholesky.columns();
  Matrix<double> rotated;
  if (modes.rows < n && modes.rows <= most_rotated)
    modes = (rotated = principal_components(modes, 5 * left_out)).view();
  std::vector<FactorRow> rows(n);
  for (Index i = 0; i < n; ++i) {
    for (Index mode = 0; mode < modes.rows; ++mode) rows[i].values.push_back(modes(mode, i));
  }
  return rows;
}

/// Band Cholesky within the correlation's reach. It keeps a mode for each level, and costs in proportion to them.
std::vector<FactorRow> banded_factor(const Structure& structure, const std::vector<double>& levels, double reach) {
  const Index n = std::ssize(levels);
  std::vector<FactorRow> rows(n);
  Index width = 0;
  for (Index i = 0, first = 0; i < n; ++i) {
    while (levels[i] - levels[first] > reach) ++first;
    rows[i].first = first;
    width = std::max(width, i - first);
  }
  require_room(n, width);
  Matrix<double> band(n, width + 1);
  for (Index i = 0; i < n; ++i) {
    for (Index j = rows[i].first; j < i; ++j) band(j, i - j) = structure.vertical_at(levels[i] - levels[j]);
    band(i, 0) = 1 + left_out;
  }
  factor_band(band);
  for (Index i = 0; i < n; ++i) {
    for (Index j = rows[i].first; j <= i; ++j) rows[i].values.push_back(band(j, i - j));
  }
  return rows;
}

template <class T>
CYCLOTHEM_VECTORIZED void autoregress(const Autoregression& vertical, double weight, MatrixView<const T> planes,
                                      MatrixView<T> levels, bool add) {
  Matrix<T> carried(vertical.order(), levels.columns);
  const T* state = carried.values().data();
  for (Index k = 0; k < levels.rows; ++k) {
    vertical.step(k, weight, &planes(k, 0), carried.view());
    T* result = &levels(k, 0);
    if (!add) std::copy_n(state, levels.columns, result);
    for (Index n = 0; n < (add ? levels.columns : 0); ++n) result[n] += state[n];
  }
}

}  // namespace

VerticalBasis::VerticalBasis(const Structure& structure, const Grid& grid, std::span<const double> views,
                             bool allow_markov)
    : modes_(grid.nz()) {
  if (allow_markov && views.size() == 1) autoregression_ = Autoregression::of(structure, grid);
  if (is_markov()) return;
  const double same = 1e-9 * grid.spacing[2];
  const auto level_at = [&](double shift, Index k) { return static_cast<double>(k) * grid.spacing[2] + shift; };
  std::vector<double> levels;
  for (const double shift : views) {
    for (Index k = 0; k < grid.nz(); ++k) levels.push_back(level_at(shift, k));
  }
  std::ranges::sort(levels);
  levels.erase(std::unique(levels.begin(), levels.end(), [&](double a, double b) { return b - a < same; }),
               levels.end());

  const double reach = structure.scale[2] * structure.vertical.reach(1e-11);
  // The low-rank factor of a rough correlation costs the cube of the levels, which is bearable up to about 1,000.
  const bool banded = levels.size() > 1000 && 4 * reach < grid.length(2);
  const std::vector<FactorRow> rows =
      banded ? banded_factor(structure, levels, reach) : low_rank_factor(structure, levels);
  modes_ = rows.back().end();

  const Index block_levels = banded ? 128 : grid.nz();
  for (const double shift : views) {
    const auto row_at = [&](Index k) -> const FactorRow& {
      return rows[std::ranges::upper_bound(levels, level_at(shift, k)) - levels.begin() - 1];
    };
    std::vector<Block>& blocks = blocks_.emplace_back();
    for (Index first = 0; first < grid.nz(); first += block_levels) {
      const Range range{first, std::min(block_levels, grid.nz() - first)};
      const Range modes{row_at(first).first, row_at(range.end() - 1).end() - row_at(first).first};
      Block block{range, modes, {range.count, modes.count}, {range.count, modes.count}};
      for (Index k = 0; k < range.count; ++k) {
        const FactorRow& row = row_at(first + k);
        std::ranges::transform(row.values, &block.values(k, row.first - modes.first),
                               [](double value) { return std::abs(value) < 1e-12 ? 0 : value; });
      }
      std::ranges::transform(block.values.values(), block.single.values().begin(),
                             [](double value) { return static_cast<float>(value); });
      blocks.push_back(std::move(block));
    }
  }
}

double VerticalBasis::memory() const {
  Index values = 0;
  for (const std::vector<Block>& blocks : blocks_) {
    for (const Block& block : blocks) values += block.levels.count * block.modes.count;
  }
  return static_cast<double>(values) * (sizeof(double) + sizeof(float));
}

void VerticalBasis::expand(Index view, double weight, MatrixView<const float> planes, MatrixView<float> levels,
                           bool add) const {
  if (is_markov()) return autoregress(autoregression(), weight, planes, levels, add);
  for (const Block& block : blocks_[view]) {
    multiply(block.single.view(), planes.row_range(block.modes.first, block.modes.count),
             levels.row_range(block.levels.first, block.levels.count), {.scale = weight, .add = add});
  }
}

void VerticalBasis::expand(Index view, double weight, MatrixView<const double> planes, MatrixView<double> levels,
                           bool add) const {
  if (is_markov()) return autoregress(autoregression(), weight, planes, levels, add);
  for (const Block& block : blocks_[view]) {
    multiply(block.values.view(), planes.row_range(block.modes.first, block.modes.count),
             levels.row_range(block.levels.first, block.levels.count), {.scale = weight, .add = add});
  }
}

void VerticalBasis::project(Index view, double weight, MatrixView<const double> levels,
                            MatrixView<double> planes) const {
  for (const Block& block : blocks_[view]) {
    multiply(block.values.view(), levels.row_range(block.levels.first, block.levels.count),
             planes.row_range(block.modes.first, block.modes.count),
             {.transpose_a = true, .scale = weight, .add = true});
  }
}

}  // namespace cyclothem
