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

/// The exponential to five digits, for arguments within ±80. Unlike std::exp, it vectorizes.
[[gnu::always_inline]] inline float series_exp(float value) {
  const auto biased = static_cast<std::int32_t>(value * 1.44269504F + 127.5F);  // The nearest power of 2, as stored.
  const float r = value - static_cast<float>(biased - 127) * 0.69314718F;
  return std::bit_cast<float>(biased << 23) *
         (1 + r * (1 + r * (1 / 2.0F + r * (1 / 6.0F + r * (1 / 24.0F + r * (1 / 120.0F + r / 720.0F))))));
}

}  // namespace cyclothem
