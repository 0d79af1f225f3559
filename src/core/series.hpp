#pragma once

#include <bit>
#include <cstdint>

namespace cyclothem {

/// The natural logarithm to single precision, by the series of atanh. Unlike std::log, it vectorizes.
[[gnu::always_inline]] inline float series_log(float value) {
  constexpr std::int32_t root_half = 0x3f3504f3;  // The bits of √½: mantissas from there to √2 lie evenly about 1.
  const std::int32_t bits = std::bit_cast<std::int32_t>(value) - root_half;
  const auto mantissa = std::bit_cast<float>((bits & 0x007fffff) + root_half);
  const float s = (mantissa - 1) / (mantissa + 1);
  const float s2 = s * s;
  return static_cast<float>(bits >> 23) * 0.69314718F +
         s * (2 + s2 * (2 / 3.0F + s2 * (2 / 5.0F + s2 * (2 / 7.0F + s2 * (2 / 9.0F)))));
}

}  // namespace cyclothem
