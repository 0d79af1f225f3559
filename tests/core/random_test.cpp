#include <numeric>

#include "core/random.hpp"
#include "core/special.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

TEST(RandomStream, NormalsFollowTheNormalLawIntoTheTails) {
  std::vector<float> values(2'000'000);
  RandomStream(3).normals(values);
  const auto n = static_cast<double>(values.size());
  for (const double level : {-4.0, -2.5, -1.0, -0.2, 0.0, 0.7, 1.5, 3.0, 4.0}) {
    const double p = normal_cdf(level);
    const auto below = static_cast<double>(std::ranges::count_if(values, [&](float value) { return value <= level; }));
    EXPECT_NEAR(below / n, p, 4.5 * std::sqrt(p * (1 - p) / n)) << level;
  }
  for (const std::size_t lag : {1, 16, 32, 48, 64}) {
    Mean product;
    Mean squares;
    for (std::size_t i = lag; i < values.size(); ++i) {
      product.add(values[i] * values[i - lag]);
      squares.add(square(values[i] * values[i - lag]));
    }
    EXPECT_NEAR(product.value(), 0, 4.5 * product.error()) << lag;
    EXPECT_NEAR(squares.value(), 1, 4.5 * squares.error()) << lag;
  }
}

TEST(RandomStream, UniformsAreEvenAndIndependentWithinTheirBlocks) {
  std::vector<float> values(200'003);
  RandomStream(4).uniforms(values);
  EXPECT_GT(std::ranges::min(values), 0);
  EXPECT_LT(std::ranges::max(values), 1);
  for (const std::size_t lag : {1, 16, 48, 64}) {
    std::array<double, 16> counts{};
    for (std::size_t n = 0; n < 160'000; ++n)
      ++counts[4 * static_cast<int>(4 * values[n]) + static_cast<int>(4 * values[n + lag])];
    for (const double count : counts) EXPECT_NEAR(count, 10'000, 480) << lag;  // 4.5 deviations of overlapping pairs.
  }
}

TEST(RandomStream, ValuesDependOnThePathAndPositionAlone) {
  std::vector<float> few(70);
  std::vector<float> many(300);
  RandomStream(1).child("wells").child(4).normals(few);
  RandomStream(1).child("wells").child(4).normals(many);
  EXPECT_TRUE(std::equal(few.begin(), few.end(), many.begin()));
  EXPECT_NE(RandomStream(1).child(2).uniform(0), RandomStream(2).child(1).uniform(0));
  EXPECT_NE(RandomStream(1).child("a").uniform(0), RandomStream(1).child("b").uniform(0));
}

}  // namespace
}  // namespace cyclothem
