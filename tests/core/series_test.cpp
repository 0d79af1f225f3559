#include "core/series.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace cyclothem {
namespace {

TEST(Series, AgreeWithTheStandardFunctions) {
  for (int step = -800; step <= 800; ++step) {
    const float value = static_cast<float>(step) / 10;
    EXPECT_NEAR(series_exp(value) / std::exp(value), 1, 1e-5) << value;
    EXPECT_NEAR(series_log(std::exp(value)), value, 2e-5) << value;
  }
}

}  // namespace
}  // namespace cyclothem
