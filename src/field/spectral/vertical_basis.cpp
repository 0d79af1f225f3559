#include "field/spectral/vertical_basis.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "core/blas.hpp"
#include "core/error.hpp"

namespace cyclothem {
namespace {

/// The variance at a level that the modes may miss: far below the nugget at the wells.
constexpr double left_out = 1e-7;

/// One row of a factor: the values of the modes from `first` on.
struct FactorRow {
  Index first = 0;
  Eigen::VectorXd values;

  [[nodiscard]] Index end() const { return first + values.size(); }
};

void require_room(Index levels, Index modes) {
  if (levels * modes <= 200'000'000) return;
  throw InputError(
      fmt::format("a rough vertical covariance that reaches over {} of {} levels is too large to factor; "
                  "use fewer cells along z, a shorter vertical scale or a smoother vertical_type",
                  modes, levels));
}

/// Cholesky with pivoting, stopped when little is left, and then turned into eigenvectors, of which fewer matter.
std::vector<FactorRow> low_rank_factor(const Structure& structure, const std::vector<double>& levels) {
  const Index n = std::ssize(levels);
  Eigen::MatrixXd factor(n, std::min<Index>(n, 64));
  Eigen::VectorXd left = Eigen::VectorXd::Ones(n);
  Index rank = 0;
  for (Index pivot = 0; rank < n && left.maxCoeff(&pivot) > left_out / 10; ++rank) {
    if (rank == factor.cols()) {
      require_room(n, rank + 1);
      factor.conservativeResize(n, std::min(n, 2 * rank));
    }
    Eigen::VectorXd column(n);
    for (Index i = 0; i < n; ++i) column[i] = structure.vertical_at(levels[i] - levels[pivot]);
    column.noalias() -= factor.leftCols(rank) * factor.row(pivot).head(rank).transpose();
    factor.col(rank) = column / std::sqrt(left[pivot]);
    left -= factor.col(rank).cwiseAbs2();
  }
  factor.conservativeResize(n, rank);
  if (rank < n && rank <= 400) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(factor.transpose() * factor);
    const Index kept = (eigen.eigenvalues().array() > 5 * left_out).count();
    factor = (factor * eigen.eigenvectors().rightCols(kept)).eval();
  }
  std::vector<FactorRow> rows(n);
  for (Index i = 0; i < n; ++i) rows[i].values = factor.row(i);
  return rows;
}

/// Plain Cholesky within the correlation's reach. It keeps a mode for each level, and costs in proportion to them.
std::vector<FactorRow> banded_factor(const Structure& structure, const std::vector<double>& levels, double reach) {
  std::vector<FactorRow> rows(levels.size());
  for (Index i = 0, first = 0; i < std::ssize(levels); ++i) {
    while (levels[i] - levels[first] > reach) ++first;
    require_room(std::ssize(levels), i - first);
    Eigen::VectorXd row(i - first + 1);
    for (Index j = first; j < i; ++j) {
      const double shared = row.head(j - first).dot(rows[j].values.segment(first - rows[j].first, j - first));
      row[j - first] = (structure.vertical_at(levels[i] - levels[j]) - shared) / rows[j].values[j - rows[j].first];
    }
    row[i - first] = std::sqrt(1 + left_out - row.head(i - first).squaredNorm());
    rows[i] = {first, row};
  }
  return rows;
}

}  // namespace

VerticalBasis::VerticalBasis(const Structure& structure, const Grid& grid, std::span<const double> views) {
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
  for (const Block& block : blocks_[view]) {
    multiply(block.single.view(), planes.row_range(block.modes.first, block.modes.count),
             levels.row_range(block.levels.first, block.levels.count), {.scale = weight, .add = add});
  }
}

void VerticalBasis::expand(Index view, double weight, MatrixView<const double> planes, MatrixView<double> levels,
                           bool add) const {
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
