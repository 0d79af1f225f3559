#include "field/kriging/kriging_system.hpp"

#include <algorithm>
#include <utility>

#include "field/kriging/shared_iteration.hpp"
#include "field/truncated/prior_at_data.hpp"

namespace cyclothem {
namespace {

template <class CovarianceOf>
Cholesky factor_among(Range values, std::span<const double> diagonal, CovarianceOf covariance) {
  Matrix<double> matrix(values.count, values.count);
  for (Index a = 0; a < values.count; ++a) {
    for (Index b = a; b < values.count; ++b) matrix(a, b) = covariance(values.first + a, values.first + b);
    matrix(a, a) += diagonal[values.first + a];
  }
  return Cholesky(std::move(matrix));
}

/// Where each begins, and where the last ends. A block of about 128 costs a value as much as the product does. It goes
/// on to the end of a well, within which the correlation is strongest.
std::vector<Index> diagonal_blocks(const DataLayout& layout) {
  constexpr Index values_in_block = 128;
  std::vector<Index> starts = {0};
  while (starts.back() < layout.size()) {
    Index end = std::min(starts.back() + values_in_block, layout.size());
    while (end < std::min(starts.back() + 4 * values_in_block, layout.size()) &&
           layout.run_at(end).column == layout.run_at(end - 1).column)
      ++end;
    starts.push_back(end);
  }
  return starts;
}

}  // namespace

KrigingSystem::KrigingSystem(const std::vector<const Component*>& components, const Grid& grid,
                             const DataLayout& layout, std::vector<double> diagonal, Index iterate_above,
                             Communicator group)
    : diagonal_(std::move(diagonal)), group_(std::move(group)) {
  if (layout.size() <= iterate_above) {
    const PriorAtData prior(components, grid, layout, false);
    whole_ = factor_among({0, layout.size()}, diagonal_, [&](Index a, Index b) { return prior.covariance(a, b); });
    return;
  }
  const CovarianceByLag& covariance = by_lag_.emplace(components, grid, layout);
  const std::vector<Index> starts = diagonal_blocks(layout);
  const Range own = share_of(std::ssize(starts) - 1, group_.rank(), group_.size());
  own_rows_ = {starts[own.first], starts[own.end()] - starts[own.first]};
  for (Index n = own.first; n < own.end(); ++n) {
    const Range values{starts[n], starts[n + 1] - starts[n]};
    blocks_.push_back({values, factor_among(values, diagonal_, [&](Index a, Index b) { return covariance.at(a, b); })});
  }
}

std::vector<double> KrigingSystem::product_with(std::span<const double> weights) const {
  std::vector<double> rows = by_lag_.value().product(weights, own_rows_);
  for (Index n = own_rows_.first; n < own_rows_.end(); ++n) rows[n - own_rows_.first] += diagonal_[n] * weights[n];
  return rows;
}

std::vector<double> KrigingSystem::preconditioned(std::span<const double> residuals) const {
  std::vector<double> rows(residuals.begin() + own_rows_.first, residuals.begin() + own_rows_.end());
  for (const Block& block : blocks_)
    block.factor.solve({&rows[block.values.first - own_rows_.first], 1, block.values.count});
  return rows;
}

// A factor that an earlier solve fell back on is not used at once, since the bits would then depend on that solve.
void KrigingSystem::solve(std::span<double> residuals) {
  const MatrixView<double> row{residuals.data(), 1, std::ssize(residuals)};
  if (!by_lag_) return whole_.value().solve(row);
  const SharedIteration iteration{.product = [&](std::span<const double> weights) { return product_with(weights); },
                                  .preconditioner = [&](std::span<const double> left) { return preconditioned(left); },
                                  .tolerance = 1e-4,  // A hundredth of the deviation of the nugget at the data.
                                  .most_iterations = 2000};
  std::vector<double> weights = solve_by_conjugate_gradients(iteration, residuals, group_);
  if (weights.empty()) {
    group_.on_root([&] {
      if (!whole_)
        whole_ = factor_among({0, row.columns}, diagonal_, [&](Index a, Index b) { return by_lag_->at(a, b); });
      whole_->solve(row);
      weights.assign(residuals.begin(), residuals.end());
    });
    weights = group_.concatenate(weights);
  }
  std::ranges::copy(weights, residuals.begin());
}

}  // namespace cyclothem
