#include "field/kriging/kriging_system.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace cyclothem {

KrigingSystem::KrigingSystem(const PriorAtData& prior, std::vector<double> diagonal, Index iterate_above)
    : prior_(prior), diagonal_(std::move(diagonal)) {
  const DataLayout& layout = prior.layout();
  if (layout.size() <= iterate_above) {
    whole_.emplace(factor_of({0, layout.size()}));
    return;
  }
  by_level_.emplace(prior);
  // A block of about this many costs a value as much as the product does. It goes on to the end of a well, within
  // which the correlation is strongest.
  constexpr Index values_in_block = 128;
  for (Index first = 0, end = 0; first < layout.size(); first = end) {
    end = std::min(first + values_in_block, layout.size());
    while (end < std::min(first + 4 * values_in_block, layout.size()) &&
           layout.run_at(end).column == layout.run_at(end - 1).column)
      ++end;
    blocks_.push_back({{first, end - first}, factor_of({first, end - first})});
  }
}

Cholesky KrigingSystem::factor_of(Range values) const {
  Matrix<double> matrix(values.count, values.count);
  for (Index a = 0; a < values.count; ++a) {
    for (Index b = a; b < values.count; ++b) matrix(a, b) = prior_.covariance(values.first + a, values.first + b);
    matrix(a, a) += diagonal_[values.first + a];
  }
  return Cholesky(std::move(matrix));
}

// The product is the sampler's, in single precision. Its second vector is not needed here.
std::vector<double> KrigingSystem::product_with(std::span<const double> weights) const {
  const CovarianceByLevel& covariance = by_level_.value();
  const std::vector<Index>& order = covariance.order();
  std::vector<CovarianceByLevel::Impulse> impulses(order.size());
  for (std::size_t n = 0; n < order.size(); ++n)
    impulses[n] = {static_cast<std::int32_t>(n), static_cast<float>(weights[order[n]]), 0};
  Matrix<float> parts(2, std::ssize(order));
  CovarianceByLevel::Workspace workspace;
  covariance.add_columns(impulses, &parts(0, 0), &parts(1, 0), workspace);
  std::vector<double> product(order.size());
  for (Index n = 0; n < parts.columns(); ++n) product[order[n]] = diagonal_[order[n]] * weights[order[n]] + parts(0, n);
  return product;
}

std::vector<double> KrigingSystem::iterate(std::vector<double> residuals) const {
  constexpr double tolerance = 1e-4;  // A hundredth of the deviation of the nugget at the data.
  constexpr int most_iterations = 2000;
  const auto inner = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  std::vector<double> weights(residuals.size());
  std::vector<double> direction(residuals.size());
  double before = 1;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    if (std::ranges::all_of(residuals, [](double left) { return std::abs(left) < tolerance; })) return weights;
    std::vector<double> preconditioned = residuals;
    for (const Block& block : blocks_) block.factor.solve({&preconditioned[block.values.first], 1, block.values.count});
    const double now = inner(residuals, preconditioned);
    for (std::size_t n = 0; n < direction.size(); ++n) direction[n] = preconditioned[n] + now / before * direction[n];
    const std::vector<double> product = product_with(direction);
    const double step = now / inner(direction, product);
    for (std::size_t n = 0; n < direction.size(); ++n) {
      weights[n] += step * direction[n];
      residuals[n] -= step * product[n];
    }
    before = now;
  }
  return {};
}

// A factor that an earlier solve fell back on is not used at once, since the bits would then depend on that solve.
void KrigingSystem::solve(std::span<double> residuals) {
  if (by_level_) {
    const std::vector<double> weights = iterate({residuals.begin(), residuals.end()});
    std::ranges::copy(weights, residuals.begin());
    if (!weights.empty()) return;
  }
  if (!whole_) whole_.emplace(factor_of({0, std::ssize(residuals)}));
  whole_->solve({residuals.data(), 1, std::ssize(residuals)});
}

}  // namespace cyclothem
