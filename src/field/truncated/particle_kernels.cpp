#include "field/truncated/particle_kernels.hpp"

#include <algorithm>

#include "core/dispatch.hpp"
#include "core/series.hpp"

namespace cyclothem {
namespace {

[[gnu::always_inline]] inline void clamp_eight(EightFloats& values, float lowest, float highest) {
  values = values < lowest ? lowest : values;
  values = values > highest ? highest : values;
}
[[gnu::always_inline]] inline float sum_of_eight(const EightFloats& all) {
  return ((all[0] + all[4]) + (all[2] + all[6])) + ((all[1] + all[5]) + (all[3] + all[7]));
}

template <std::size_t Vectors>
[[gnu::always_inline]] inline void add_regressor(const ParticleGrowth& growth, Index row, Index first,
                                                 std::array<EightFloats, Vectors>& sums) {
#pragma GCC unroll 4
  for (std::size_t n = 0; n < Vectors; ++n) {
    EightFloats earlier;
    load_eight(&growth.earlier(row, first) + 8 * n, earlier);
    sums[n] += growth.regression[row] * earlier;
  }
}

[[gnu::always_inline]] inline void draw_eight(const ParticleGrowth& growth, const EightFloats& means, Index first) {
  constexpr float longest_shift = 4;  // In deviations. Past it no log's weight can make up for the prior's.
  EightFloats noise;
  EightFloats coins;
  EightFloats log_ratios{};
  load_eight(growth.grown + first, noise);
  if (growth.opens_cell) {
    // The last bit of a normal number is a fair coin that says nothing of its size.
    EightInts bits;
    load_eight(&noise, bits);
    coins = __builtin_convertvector(bits & 1, EightFloats);
    store_eight(coins, growth.coins + first);
  } else {
    load_eight(growth.coins + first, coins);
    load_eight(growth.log_ratios + first, log_ratios);
  }
  const float per_deviation = 1 / growth.deviation;
  EightFloats shifts = means;
  clamp_eight(shifts, growth.wanted[0], growth.wanted[1]);
  shifts = (shifts - means) * per_deviation;
  clamp_eight(shifts, -longest_shift, longest_shift);
  EightFloats standard = noise + coins * shifts;
  EightFloats departures = means + growth.deviation * standard;
  if (growth.conditional && first == 0) {
    constexpr EightInts stays{-1};
    standard = stays != 0 ? -means * per_deviation : standard;
    departures = stays != 0 ? EightFloats{} : departures;
  }
  store_eight(departures, growth.grown + first);
  store_eight(departures, growth.living + first);
  store_eight(departures + growth.present, growth.values + first);
  store_eight(log_ratios + shifts * (standard - 0.5F * shifts), growth.log_ratios + first);
}

/// The sums stay in registers, and two rows at a time keep them from waiting for each other.
template <std::size_t Vectors>
[[gnu::always_inline]] inline void grow_block(const ParticleGrowth& growth, Index first) {
  std::array<EightFloats, Vectors> even{};
  std::array<EightFloats, Vectors> odd{};
  const Index count = std::ssize(growth.regression);
  for (Index row = 1; row < count; row += 2) {
    add_regressor(growth, row - 1, first, even);
    add_regressor(growth, row, first, odd);
  }
  if (count % 2 == 1) add_regressor(growth, count - 1, first, even);
#pragma GCC unroll 4
  for (std::size_t n = 0; n < Vectors; ++n)
    draw_eight(growth, even[n] + odd[n] + growth.drift, first + 8 * static_cast<Index>(n));
}

CYCLOTHEM_VECTORIZED_WIDE void grow_blocks(const ParticleGrowth& given) {
  const ParticleGrowth growth = given;  // Else each store could have changed it.
  Index first = 0;
  for (; first + 32 <= growth.earlier.columns; first += 32) grow_block<4>(growth, first);
  if (first < growth.earlier.columns) grow_block<2>(growth, first);
}

CYCLOTHEM_VECTORIZED_WIDE std::array<float, 2> reweigh_blocks(const float* likelihoods, const float* log_ratios,
                                                              float factor, Index count, float* __restrict weights) {
  for (Index n = 0; n < count; ++n)
    weights[n] *= 2 * factor * likelihoods[n] / (1 + series_exp(std::min(std::max(log_ratios[n], -30.0F), 30.0F)));
  EightFloats sums{};
  EightFloats squares{};
  for (Index first = 0; first < count; first += 8) {
    EightFloats own;
    load_eight(weights + first, own);
    sums += own;
    squares += own * own;
  }
  return {sum_of_eight(sums), sum_of_eight(squares)};
}

/// Eight particles whose ancestors lie among sixteen take from those by a shuffle within the registers.
CYCLOTHEM_VECTORIZED_WIDE void inherit_blocks(MatrixView<const float> from, const std::int32_t* ancestors,
                                              MatrixView<float> to) {
  for (Index first = 0; first < to.columns; first += 8) {
    EightInts own;
    load_eight(ancestors + first, own);
    EightInts left = own >= 0;
    for (Index lane = 0; lane < 8; ++lane) {
      if (left[lane] == 0) continue;
      const std::int32_t source = std::min(own[lane] & ~7, static_cast<std::int32_t>(to.columns) - 16);
      const EightInts places = own - source;
      const EightInts taken = (places & ~15) == 0;
      left &= ~taken;
      for (Index row = 0; row < to.rows; ++row) {
        EightFloats lower;
        EightFloats upper;
        load_eight(&from(row, source), lower);
        load_eight(&from(row, source + 8), upper);
#ifdef __clang__
        EightFloats children;
        for (int n = 0; n < 8; ++n) children[n] = (places[n] & 8) != 0 ? upper[places[n] & 7] : lower[places[n] & 7];
#else
        EightFloats children = __builtin_shuffle(lower, upper, places);
#endif
        if (lane > 0) {
          EightFloats others;
          load_eight(&to(row, first), others);
          children = taken != 0 ? children : others;
        }
        store_eight(children, &to(row, first));
      }
    }
  }
}

}  // namespace

void grow_particles(const ParticleGrowth& growth) { grow_blocks(growth); }

std::array<float, 2> reweigh_particles(const float* likelihoods, const float* log_ratios, float factor,
                                       std::span<float> weights) {
  return reweigh_blocks(likelihoods, log_ratios, factor, std::ssize(weights), weights.data());
}

void inherit_departures(MatrixView<const float> from, const std::int32_t* ancestors, MatrixView<float> to) {
  inherit_blocks(from, ancestors, to);
}

}  // namespace cyclothem
