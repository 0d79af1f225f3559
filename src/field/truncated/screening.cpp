#include "field/truncated/screening.hpp"

#include <algorithm>

#include "core/special.hpp"
#include "field/truncated/hamiltonian.hpp"

namespace cyclothem {
namespace {

/// The covariance among the candidates, and last the column itself, given the wells that are chosen.
class LateralResiduals {
 public:
  LateralResiduals(const Matrix<float>& correlation, std::span<const Index> columns)
      : left_(std::ssize(columns), std::ssize(columns)) {
    for (Index a = 0; a < left_.rows(); ++a) {
      for (Index b = 0; b < left_.rows(); ++b) left_(a, b) = correlation(columns[a], columns[b]);
      left_(a, a) += well_nugget;
    }
  }

  /// The squared partial correlation of a candidate with the column.
  [[nodiscard]] double share_told_by(Index candidate) const {
    const Index own = left_.rows() - 1;
    return square(left_(candidate, own)) / (left_(candidate, candidate) * left_(own, own));
  }

  void condition_on(Index candidate) {
    const std::vector<double> with(left_.row(candidate).begin(), left_.row(candidate).end());
    for (Index a = 0; a < left_.rows(); ++a) {
      const double slope = with[a] / with[candidate];
      for (Index b = 0; b < left_.rows(); ++b) left_(a, b) -= slope * with[b];
    }
  }

 private:
  Matrix<double> left_;
};

}  // namespace

std::vector<Index> most_telling_wells(Index column, std::span<const CandidateWell> candidates,
                                      std::span<const Matrix<float>* const> correlations, Index most) {
  // Under an exponential covariance that leaves three or four wells.
  constexpr double least_share = 0.005;
  std::vector<Index> columns(candidates.size() + 1, column);
  std::ranges::transform(candidates, columns.begin(), &CandidateWell::column);
  std::vector<LateralResiduals> residuals;
  residuals.reserve(correlations.size());
  for (const Matrix<float>* correlation : correlations) residuals.emplace_back(*correlation, columns);
  std::vector<Index> chosen;
  while (std::ssize(chosen) < most) {
    Index best = -1;
    double greatest = least_share;
    for (Index n = 0; n < std::ssize(candidates); ++n) {
      if (std::ranges::count(chosen, columns[n]) > 0) continue;
      for (const LateralResiduals& one : residuals) {
        if (one.share_told_by(n) <= greatest) continue;
        greatest = one.share_told_by(n);
        best = n;
      }
    }
    if (best < 0) break;
    chosen.push_back(columns[best]);
    if (!candidates[best].whole) continue;
    for (LateralResiduals& one : residuals) one.condition_on(best);
  }
  return chosen;
}

}  // namespace cyclothem
