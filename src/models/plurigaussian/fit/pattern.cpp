#include "models/plurigaussian/fit/pattern.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {
namespace {

/// Iterative proportional fitting: scales rows and columns in turn, toward sums that both equal the marginal.
void impose_marginals(Matrix<double>& joint, const std::vector<double>& marginal) {
  const Index n = joint.rows();
  for (int sweep = 0; sweep < 4000; ++sweep) {
    for (Index line = 0; line < n; ++line) {
      const auto at = [&](Index other) -> double& { return sweep % 2 == 0 ? joint(line, other) : joint(other, line); };
      double sum = 0;
      for (Index other = 0; other < n; ++other) sum += at(other);
      for (Index other = 0; other < n; ++other) at(other) *= marginal[line] / sum;
    }
  }
}

/// The I-projection p(z) ← p(z) · π(pair) / p(pair) (Astrakova et al., Eq. 11), for the pair of the centre and the cell
/// at `digit_value`. Returns the L1 distance that their marginal had from π.
double i_projection(std::vector<double>& pmf, const Matrix<double>& joint, Index digit_value, bool after) {
  const Index n = joint.rows();
  const auto pair_of = [&](Index pattern) {
    return after ? pattern % n * n + pattern / digit_value % n : pattern / digit_value % n * n + pattern % n;
  };
  std::vector<double> marginal(n * n);
  for (Index pattern = 0; pattern < std::ssize(pmf); ++pattern) marginal[pair_of(pattern)] += pmf[pattern];
  for (Index pattern = 0; pattern < std::ssize(pmf); ++pattern)
    pmf[pattern] *= joint.values()[pair_of(pattern)] / marginal[pair_of(pattern)];
  double change = 0;
  for (Index pair = 0; pair < n * n; ++pair) change += std::abs(marginal[pair] - joint.values()[pair]);
  return change;
}

}  // namespace

std::vector<UnitLag> unit_lags(const PairCounts& observed, const Grid& grid) {
  constexpr double fewest_pairs = 30;    // With fewer, a table of pairs is mostly sampling noise.
  constexpr double most_patterns = 2e7;  // Their probabilities then take 160 MB.
  const Index n = std::ssize(observed.shares);
  std::vector<double> marginal = observed.shares;
  // This floor, and a tenth of a pair in each entry below, keep the divergence from the target finite.
  for (double& share : marginal) share = (share + 1e-5) / (1 + 1e-5 * static_cast<double>(n));
  std::vector<UnitLag> result;
  for (const int axis : {2, 0, 1}) {
    Matrix<double> joint(n, n, 0.1);
    double total = 0;
    for (const LagCounts& seen : observed.lags) {
      const double length = std::abs(seen.lag[0]) + std::abs(seen.lag[1]) + std::abs(seen.lag[2]);
      if (std::abs(seen.lag[axis] - grid.spacing[axis]) + std::abs(length - grid.spacing[axis]) > 1e-6 * length)
        continue;
      for (const auto& [here, there, pairs] : seen.counts) joint(here.facies, there.facies) += pairs;
      total += seen.total;
    }
    if (total < fewest_pairs || std::pow(n, 2 * result.size() + 3) > most_patterns) continue;
    impose_marginals(joint, marginal);
    result.push_back({axis, std::move(joint)});
  }
  return result;
}

std::vector<double> maximum_entropy_pattern(const std::vector<UnitLag>& lags) {
  const Index n = lags.front().joint.rows();
  const auto size = static_cast<std::size_t>(std::llround(std::pow(n, 2 * lags.size() + 1)));
  std::vector<double> pmf(size, 1 / static_cast<double>(size));
  for (int sweep = 0; sweep < 50; ++sweep) {
    double change = 0;
    Index digit_value = 1;
    for (const UnitLag& lag : lags) {
      for (const bool after : {false, true}) change += i_projection(pmf, lag.joint, digit_value *= n, after);
    }
    if (change < 1e-6) break;
  }
  return pmf;
}

}  // namespace cyclothem
