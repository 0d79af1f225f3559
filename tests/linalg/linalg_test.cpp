#include <gtest/gtest.h>

#include <cmath>
#include <complex>
#include <stdexcept>
#include <utility>

#include "linalg/cholesky.hpp"
#include "linalg/decompositions.hpp"
#include "linalg/products.hpp"
#include "linalg/whitening.hpp"

namespace cyclothem {
namespace {

/// The correlation 0.6^|a − b| of an autoregression, whose factor and inverse have closed forms.
Matrix<double> autoregression(Index size) {
  Matrix<double> matrix(size, size);
  for (Index n = 0; n < size * size; ++n) matrix.values()[n] = std::pow(0.6, std::abs(n / size - n % size));
  return matrix;
}

TEST(Cholesky, HasTheFactorAndInverseOfAnAutoregression) {
  const Cholesky cholesky(autoregression(7));
  const Matrix<double> lower = cholesky_factor(autoregression(7));
  const Matrix<double> inverse = cholesky.inverse();
  Matrix<double> band(7, 7);
  for (Index n = 0; n < 49; ++n) band.values()[n] = std::pow(0.6, n % 7);
  factor_band(band);
  for (Index a = 0; a < 7; ++a) {
    for (Index b = 0; b < 7; ++b) {
      const double expected = b > a ? 0 : std::pow(0.6, a - b) * (b == 0 ? 1 : 0.8);
      EXPECT_NEAR(cholesky.upper()(b, a), expected, 1e-14);
      EXPECT_NEAR(lower(a, b), expected, 1e-14);
      EXPECT_NEAR(b > a ? 0 : band(b, a - b), expected, 1e-14);
      const double diagonal = a == 0 || a == 6 ? 1 : 1.36;
      const double beside = std::abs(a - b) == 1 ? -0.6 : 0;
      EXPECT_NEAR(inverse(a, b), (a == b ? diagonal : beside) / 0.64, 1e-13);
    }
  }
}

// The Gaussian covariance is singular but for the nugget, which is the hardest case for single precision. A column of
// weights is right if it makes its value uncorrelated with the earlier ones' columns, and of variance 1.
TEST(WhiteningWeights, WhitenASmoothCovarianceAsLapackDoesInDoublePrecision) {
  for (const auto& [size, count] : {std::pair<Index, Index>{1, 1}, {8, 8}, {13, 1}, {203, 27}}) {
    Matrix<double> exact(size, size);
    Matrix<float> single(size, size);
    for (Index a = 0; a < size; ++a) {
      for (Index b = 0; b < size; ++b) {
        const Index wells_apart = std::abs(a / 40 - b / 40);
        exact(a, b) = std::pow(0.7, wells_apart) * std::exp(-std::pow(a % 40 - b % 40, 2) / 64);
        single(a, b) = b < a ? 99 : static_cast<float>(exact(a, b));
      }
      exact(a, a) += 1e-4;
    }
    const Matrix<float> weights = whitening_weights(single, 1e-4F, count);
    const Cholesky factor(exact);
    for (Index n = 0; n < count; ++n) {
      for (Index a = 0; a < size; ++a) {
        double product = 0;
        for (Index b = 0; b < size; ++b) product += factor.upper()(a, b) * weights(b, n);
        ASSERT_NEAR(product, a == size - count + n ? 1 : 0, 0.01) << size << ' ' << a << ' ' << n;
      }
    }
  }
}

TEST(WhiteningWeights, StayFiniteWhereRoundingMakesTheCovarianceIndefinite) {
  Matrix<float> covariance(2, 2, 1);
  covariance(0, 1) = 1.001F;
  const Matrix<float> weights = whitening_weights(covariance, 1e-4F, 1);
  EXPECT_NEAR(weights(1, 0), std::sqrt(2e4), 0.01);
  EXPECT_NEAR(weights(0, 0) / weights(1, 0), -1, 0.002);
}

TEST(Cholesky, TakesFurtherProductsAsAFreshFactorWould) {
  Matrix<double> rows(3, 21);
  for (Index n = 4; n < 21; ++n) rows(0, n) = std::sin(n);
  rows(2, 9) = -300;
  rows(2, 12) = 100;
  Matrix<double> sum = autoregression(21);
  Cholesky updated(sum);
  updated.add_products(rows);
  for (Index a = 0; a < 21; ++a) {
    for (Index b = 0; b < 21; ++b) sum(a, b) += rows(0, a) * rows(0, b) + rows(2, a) * rows(2, b);
  }
  EXPECT_THAT(updated.upper().values(), testing::Pointwise(testing::DoubleNear(1e-9), Cholesky(sum).upper().values()));
}

TEST(Cholesky, RefusesAnIndefiniteMatrixAndTakesAnEmptyOne) {
  Matrix<double> matrix(2, 2, 1.5);
  matrix(0, 0) = 1;
  EXPECT_THROW(Cholesky{matrix}, std::runtime_error);
  EXPECT_EQ(Cholesky({}).inverse().rows(), 0);
}

TEST(PivotedCholesky, FindsTheRankOfASingularHermitianMatrix) {
  Matrix<std::complex<double>> matrix(3, 3);
  for (Index n = 0; n < 9; ++n) {
    const Index lag = n / 3 - n % 3;
    matrix.values()[n] = std::polar(4.0, 0.7 * static_cast<double>(lag));
  }
  PivotedCholesky<std::complex<double>> cholesky(3, 1);
  cholesky.factor_in_order(matrix, 1e-7);
  EXPECT_EQ(cholesky.rank(), 1);
  for (Index n = 0; n < 9; ++n) {
    const Index row = n / 3;
    EXPECT_LT(std::abs(matrix.values()[n] - std::polar(n % 3 == 0 ? 2.0 : 0.0, 0.7 * static_cast<double>(row))), 1e-14);
  }
}

TEST(PrincipalComponents, KeepTheCovarianceAndLeaveOutWhatIsDependent) {
  const std::vector<double> rows = {1, 2, 0, 0, 1, 1, 1, 3, 1};  // The third is the sum of the others.
  const MatrixView<const double> factor{rows.data(), 3, 3};
  const Matrix<double> components = principal_components(factor, 1e-9);
  ASSERT_EQ(components.rows(), 2);
  Matrix<double> difference(3, 3);
  multiply(factor, factor, difference.view(), {.transpose_a = true});
  multiply(components.view(), components.view(), difference.view(), {.transpose_a = true, .scale = -1, .add = true});
  for (const double value : difference.values()) EXPECT_NEAR(value, 0, 1e-12);
}

TEST(SolveByLu, PivotsPastAZeroOnTheDiagonal) {
  Matrix<double> matrix(2, 2, 1);
  matrix(0, 0) = 0;
  matrix(0, 1) = 2;
  std::vector<double> side = {6, 4};
  solve_by_lu(matrix, side);
  EXPECT_EQ(side, (std::vector<double>{1, 3}));
}

}  // namespace
}  // namespace cyclothem
