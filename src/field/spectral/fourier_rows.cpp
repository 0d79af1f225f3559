#include "field/spectral/fourier_rows.hpp"

#include <bit>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <span>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

using LaneValue = FourierRows::Value;

/// The exponential of a semicircle (Barnett, Magland and af Klinteberg, 2019), at a distance in even frequencies.
double blur_at(double distance, double oversampling) {
  const double sharpness = 0.97 * pi * FourierRows::width * (1 - 0.5 / oversampling);
  return std::exp(sharpness * (std::sqrt(std::max(1 - square(2 * distance / FourierRows::width), 0.0)) - 1));
}

/// With C and S the complex factors of a cosine and a sine, +ω gets (C − iS) / 2 and −ω gets (C + iS) / 2.
CYCLOTHEM_VECTORIZED void spread_factors(std::span<const FourierRows::Spread> spreads, const LaneValue* factors,
                                         std::span<LaneValue> even) {
  const Index last = std::ssize(even) - 1;
  for (Index n = 0; n < 2 * std::ssize(spreads); ++n) {
    const FourierRows::Spread& spread = spreads[n / 2];
    const LaneValue& cosine = factors[n / 2];
    const LaneValue& sine = factors[std::ssize(spreads) + n / 2];
    const Index direction = n % 2 == 0 ? 1 : -1;
    const auto sign = static_cast<float>(direction);
    const float c = spread.turn.real();
    const float s = sign * spread.turn.imag();
    LaneValue own;
#pragma omp simd
    for (Index lane = 0; lane < FourierRows::lanes; ++lane) {
      const float real = cosine.real[lane] + sign * sine.imaginary[lane];
      const float imaginary = cosine.imaginary[lane] - sign * sine.real[lane];
      own.real[lane] = real * c - imaginary * s;
      own.imaginary[lane] = real * s + imaginary * c;
    }
    for (Index k = 0; k < FourierRows::width; ++k) {
      LaneValue& target = even[(direction * (spread.first + k)) & last];
      const float weight = spread.weights[k];
#pragma omp simd
      for (Index lane = 0; lane < FourierRows::lanes; ++lane) {
        target.real[lane] += weight * own.real[lane];
        target.imaginary[lane] += weight * own.imaginary[lane];
      }
    }
  }
}

/// Decimation in frequency, depth first so that the later passes stay in the cache. The results' order is bit-reversed.
CYCLOTHEM_VECTORIZED void transform_lanes(std::span<LaneValue> values, const std::complex<float>* twiddles) {
  constexpr Index block = 256;  // 16 kB of values, which fit the first-level cache.
  const Index size = std::ssize(values);
  for (Index start = 0; start < size; start += block) {
    for (Index half = size / 2, step = 1; half > 0; half /= 2, step *= 2) {
      if ((start & (2 * half - 1)) != 0) continue;
      for (Index first = start; first < std::min(start + block, size); first += 2 * half) {
        for (Index n = 0; n < half; ++n) {
          LaneValue& a = values[first + n];
          LaneValue& b = values[first + half + n];
          const float c = twiddles[n * step].real();
          const float s = twiddles[n * step].imag();
#pragma omp simd
          for (Index lane = 0; lane < FourierRows::lanes; ++lane) {
            const float real = a.real[lane] - b.real[lane];
            const float imaginary = a.imaginary[lane] - b.imaginary[lane];
            a.real[lane] += b.real[lane];
            a.imaginary[lane] += b.imaginary[lane];
            b.real[lane] = real * c - imaginary * s;
            b.imaginary[lane] = real * s + imaginary * c;
          }
        }
      }
    }
  }
}

Index reversed_bits(Index value, Index size) {
  Index result = 0;
  for (; size > 1; size /= 2, value /= 2) result = 2 * result + value % 2;
  return result;
}

}  // namespace

FourierRows::FourierRows(std::span<const double> frequencies, Index cells)
    : factors_(2 * frequencies.size()), even_(std::bit_ceil<std::size_t>(cells * 8 / 5 + 2 * width)) {
  const Index size = std::ssize(even_);
  const double step = 2 * pi / static_cast<double>(size);
  const double oversampling = std::min(static_cast<double>(size) / static_cast<double>(cells), 2.0);
  for (const double frequency : frequencies) {
    Spread& spread = spreads_.emplace_back();
    spread.first = static_cast<Index>(std::floor(frequency / step)) + 1 - width / 2;
    for (Index k = 0; k < width; ++k)
      spread.weights[k] =
          static_cast<float>(blur_at(static_cast<double>(spread.first + k) - frequency / step, oversampling));
    spread.turn = std::complex<float>(std::polar(0.5, cells % 2 == 0 ? frequency / 2 : 0));
  }
  for (Index n = 0; n < size / 2; ++n) twiddles_.emplace_back(std::polar(1.0, step * static_cast<double>(n)));
  for (Index from_middle = -(cells / 2); from_middle < cells - cells / 2; ++from_middle) {
    constexpr int nodes = 32;  // Of the midpoint rule: eight to each step of the blur's half width.
    double blur = 0;
    for (int n = 0; n < nodes; ++n) {
      const double distance = (n + 0.5) * width / (2 * nodes);
      blur += blur_at(distance, oversampling) * std::cos(step * static_cast<double>(from_middle) * distance) * width /
              nodes;
    }
    outputs_.emplace_back(reversed_bits(from_middle & (size - 1), size), static_cast<float>(1 / blur));
  }
}

void FourierRows::evaluate(MatrixView<float> rows) {
  for (Index first = 0; first < rows.rows; first += 2 * lanes) {
    // Past the last row, the lanes repeat it.
    std::array<float*, 2 * lanes> own{};
    for (Index n = 0; n < 2 * lanes; ++n) own[n] = &rows(std::min(first + n, rows.rows - 1), 0);
    for (std::size_t n = 0; n < factors_.size(); ++n) {
      for (Index lane = 0; lane < lanes; ++lane) {
        factors_[n].real[lane] = own[lane][n];
        factors_[n].imaginary[lane] = own[lanes + lane][n];
      }
    }
    std::ranges::fill(even_, Value{});
    spread_factors(spreads_, factors_.data(), even_);
    transform_lanes(even_, twiddles_.data());
    for (std::size_t cell = 0; cell < outputs_.size(); ++cell) {
      const auto [place, factor] = outputs_[cell];
      const Value sum = even_[place];
      for (Index lane = 0; lane < lanes; ++lane) {
        own[lane][cell] = factor * sum.real[lane];
        own[lanes + lane][cell] = factor * sum.imaginary[lane];
      }
    }
  }
}

}  // namespace cyclothem
