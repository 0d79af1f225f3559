#include "models/sequence/coefficients.hpp"

#include <cmath>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "linalg/cholesky.hpp"
#include "models/sequence/prior.hpp"

namespace cyclothem {

void update_coefficients(int facies, SequenceProblem& problem, SequenceState& state, RandomSequence& random) {
  const std::vector<int>& layers = problem.layers_of[facies];
  ThicknessLaw& law = state.laws[facies];
  std::vector<std::size_t> free;
  for (std::size_t n = 0; n < law.coefficients.size(); ++n) {
    if (std::isnan(problem.spec.layers[facies].coefficients[n])) free.push_back(n);
  }
  if (layers.empty() || free.empty()) return;
  for (const std::size_t n : free) law.coefficients[n] = 0;

  const Index wells = std::ssize(problem.wells);
  const Index count = std::ssize(free);
  const std::shared_ptr<const Precision> precision = problem.precision(facies, law);
  const std::vector<double> given_means = problem.means(facies, law);
  Matrix<double> design(count, wells);
  Matrix<double> pulls(count, wells);  // Q·X
  std::vector<double> sums(wells);
  for (Index well = 0; well < wells; ++well) {
    for (const int layer : layers) sums[well] += state.latent(layer, well) - given_means[well];
    for (Index n = 0; n < count; ++n) {
      design(n, well) = problem.covariates.at(facies, free[n], problem.wells[well].column);
      precision->add_row(well, design(n, well), pulls.row(n));
    }
  }
  const auto pulled = [&](Index n, std::span<const double> values) {
    return std::inner_product(values.begin(), values.end(), pulls.row(n).begin(), 0.0);
  };
  Matrix<double> information(count, count);
  Matrix<double> drawn(1, count);
  for (Index a = 0; a < count; ++a) {
    drawn(0, a) = pulled(a, sums);
    for (Index b = a; b < count; ++b) information(a, b) = static_cast<double>(layers.size()) * pulled(a, design.row(b));
    information(a, a) += 1 / square(coefficient_prior);
  }
  // With P = UᵀU, the noise Uᵀ·z has the covariance P, and so P⁻¹ once it is solved for.
  const Cholesky factor(std::move(information));
  for (Index a = 0; a < count; ++a) {
    const double score = random.normal();
    for (Index b = a; b < count; ++b) drawn(0, b) += score * factor.upper()(a, b);
  }
  factor.solve(drawn.view());
  for (Index n = 0; n < count; ++n) law.coefficients[free[n]] = drawn(0, n);
}

}  // namespace cyclothem
