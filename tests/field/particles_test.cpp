#include <Eigen/Dense>
#include <numeric>

#include "core/special.hpp"
#include "field/truncated/particle_filter.hpp"
#include "field/truncated/particle_kernels.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// Of values whose correlations are all a half.
Matrix<double> equicorrelated_precision(Index size) {
  Matrix<double> precision(size, size, -2 / static_cast<double>(size + 1));
  for (Index n = 0; n < size; ++n) precision(n, n) += 2;
  return precision;
}

std::vector<double> pulls_at(const Matrix<double>& precision, const std::vector<double>& values) {
  std::vector<double> pulls(values.size());
  for (Index n = 0; n < precision.rows(); ++n)
    pulls[n] = std::inner_product(values.begin(), values.end(), &precision(n, 0), 0.0);
  return pulls;
}

// Such values are all positive once in n + 1 times.
TEST(ParticleFilter, EstimatesTheChanceOfAnOrthantWithoutBias) {
  constexpr Index size = 12;
  const PiecewiseLikelihood positive({{{{{0, infinity}}, only_facies(0)}, 1}}, nullptr);
  const std::vector cells(size, &positive);
  const Matrix<double> precision = equicorrelated_precision(size);
  const StretchLaw law(StretchLaw::factor_of(precision));
  const std::vector present(size, -0.7);
  const std::vector<double> drifts = law.drifts(pulls_at(precision, present), present);
  ParticleFilter filter;
  for (const Index particles : {16, 48}) {
    Mean evidence;
    for (int n = 0; n < 4000; ++n) {
      const auto result = filter.draw({cells, law, drifts, present, particles, false}, RandomStream(n));
      evidence.add(std::exp(result.log_evidence));
      ASSERT_GT(std::ranges::min(result.departures), 0.7 - 1e-6);
    }
    EXPECT_NEAR(evidence.value(), 1.0 / (size + 1), 4.5 * evidence.error());
  }
}

TEST(ParticleFilter, HandsDeparturesDownFromAncestorsInAnyOrder) {
  constexpr Index count = 48;
  Matrix<float> from(3, count);
  std::iota(from.values().begin(), from.values().end(), 0.0F);
  std::vector<std::int32_t> ancestors(count);
  for (Index n = 0; n < count; ++n) ancestors[n] = static_cast<std::int32_t>(RandomStream(1).below(count, n));
  std::ranges::sort(std::span(ancestors).first(32));
  Matrix<float> to(3, count);
  inherit_departures(from.view(), ancestors.data(), to.view());
  for (Index n = 0; n < 3 * count; ++n) EXPECT_EQ(to(n / count, n % count), from(n / count, ancestors[n % count]));
}

// Two unlinked fields take turns. The drifts lead from the present values to the mean, which is 0.
TEST(StretchLaw, RegressesAFieldOnItselfAlone) {
  const Matrix<double> one = equicorrelated_precision(5);
  Matrix<double> precision(10, 10);
  for (Index a = 0; a < 10; ++a) {
    for (Index b = a % 2; b < 10; b += 2) precision(a, b) = one(a / 2, b / 2);
  }
  const StretchLaw law(StretchLaw::factor_of(precision));
  std::vector<double> values(10);
  RandomStream(2).normals(values);
  std::vector<double> departures = law.drifts(pulls_at(precision, values), values);
  for (Index n = 0; n < 10; ++n) {
    const StretchLaw::Step& step = law.steps()[n];
    EXPECT_EQ(step.count, n / 2);
    for (Index k = 0; k < step.count; ++k)
      departures[n] += law.regression(step)[k] * departures[step.first + k * step.stride];
    EXPECT_NEAR(departures[n], -values[n], 1e-6);
  }
}

TEST(StretchLaw, HasTheDensityThatItsSitesGiveIt) {
  const Matrix<double> precision = equicorrelated_precision(3);
  const StretchLaw plain(StretchLaw::factor_of(precision));
  const StretchLaw guided(StretchLaw::factor_of(precision), {{{0, 2}, {0.6, -0.8}, 5, 1.5}, {{1, 1}, {1, 0}, 2, -1}});
  const Eigen::Matrix3d before(precision.values().data());
  const Eigen::Vector3d first(0.6, 0, -0.8);
  const Eigen::Vector3d second(0, 1, 0);
  const Eigen::Matrix3d after = before + 5 * first * first.transpose() + 2 * second * second.transpose();
  const Eigen::Vector3d mean = after.inverse() * (1.5 * first - second);
  const auto log_ratio = [&](const Eigen::Vector3d& x) {
    return (std::log(after.determinant() / before.determinant()) + x.dot(before * x) -
            (x - mean).dot(after * (x - mean))) /
           2;
  };

  const std::vector present = {0.3, -1.1, 0.4};
  const std::vector<double> pulls = pulls_at(precision, present);
  const double here =
      guided.log_density(guided.drifts(pulls, present)) - plain.log_density(plain.drifts(pulls, present));
  EXPECT_NEAR(here, log_ratio({0.3, -1.1, 0.4}), 1e-5);
  EXPECT_NEAR(here + guided.gain_of_sites(present, std::array{0.5F, 0.25F, -1.0F}), log_ratio({0.8, -0.85, -0.6}),
              1e-5);
}

TEST(TruncatedNormal, HasTheMomentsOfAHalfNormalAndOfANarrowInterval) {
  const TruncatedNormal half(0, infinity);
  EXPECT_NEAR(half.mass, 0.5, 1e-12);
  EXPECT_NEAR(half.mean, std::sqrt(2 / pi), 1e-12);
  EXPECT_NEAR(half.narrowing, 2 / pi, 1e-12);
  const TruncatedNormal narrow(-8.005, -7.995);
  EXPECT_NEAR(narrow.mean, -8, 1e-4);
  EXPECT_NEAR(1 - narrow.narrowing, 1e-4 / 12, 1e-7);
}

}  // namespace
}  // namespace cyclothem
