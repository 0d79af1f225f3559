#include "core/random.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include "core/dispatch.hpp"
#include "core/fingerprint.hpp"
#include "core/series.hpp"
#include "core/threefry.hpp"

namespace cyclothem {
namespace {

using Words = std::array<std::uint32_t, 4>;

/// Keeps the uses of one key apart.
enum class Use : std::uint32_t { number, purpose, uniform, normal, uniforms };

// Twelve rounds pass BigCrush; the rest are a margin.
constexpr unsigned cipher_rounds = 16;
constexpr std::size_t lanes = 16;
constexpr std::size_t values_in_block = 4 * lanes;

[[gnu::always_inline]] inline Words encrypt(const Words& key, std::uint32_t low, std::uint32_t high, Use use) {
  return Threefry<cipher_rounds>::encrypt({low, high, static_cast<std::uint32_t>(use), 0}, key);
}

Words encrypt(const Words& key, std::uint64_t position, Use use) {
  return encrypt(key, static_cast<std::uint32_t>(position), static_cast<std::uint32_t>(position >> 32U), use);
}

/// Box and Muller's transform. The angle covers a half turn, and the last bit of its word gives the other half.
[[gnu::always_inline]] inline void normal_pair(std::uint32_t for_radius, std::uint32_t for_angle, float& first,
                                               float& second) {
  const float uniform = (static_cast<float>(static_cast<std::int32_t>(for_radius >> 1U)) + 0.5F) * 0x1p-31F;
  const float radius = std::sqrt(-2 * series_log(uniform));
  const float half = static_cast<float>(static_cast<std::int32_t>(for_angle)) * (0.78539816F * 0x1p-31F);
  const float h2 = half * half;
  const float sine = half * (1 + h2 * (-1 / 6.0F + h2 * (1 / 120.0F + h2 * (-1 / 5040.0F + h2 / 362880.0F))));
  const float cosine = 1 + h2 * (-1 / 2.0F + h2 * (1 / 24.0F + h2 * (-1 / 720.0F + h2 / 40320.0F)));
  first = radius * 2 * sine * cosine;
  second = std::bit_cast<float>(std::bit_cast<std::uint32_t>(radius * (1 - 2 * sine * sine)) ^ (for_angle << 31U));
}

[[gnu::always_inline]] inline float uniform_of(std::uint32_t word) {
  return (static_cast<float>(static_cast<std::int32_t>(word >> 9U)) + 0.5F) * 0x1p-23F;
}

template <Use Purpose>
[[gnu::always_inline]] inline void fill_blocks(const Words& key, std::uint64_t first_block, std::size_t blocks,
                                               float* values) {
  for (std::uint64_t block = first_block; block < first_block + blocks; ++block, values += values_in_block) {
    const auto low = static_cast<std::uint32_t>(block * lanes);
    const auto high = static_cast<std::uint32_t>(block * lanes >> 32U);
#pragma omp simd
    for (std::uint32_t lane = 0; lane < lanes; ++lane) {
      const Words words = encrypt(key, low + lane, high, Purpose);
      if constexpr (Purpose == Use::normal) {
        normal_pair(words[0], words[1], values[lane], values[lanes + lane]);
        normal_pair(words[2], words[3], values[2 * lanes + lane], values[3 * lanes + lane]);
      } else {
#pragma GCC unroll 4
        for (std::size_t n = 0; n < 4; ++n) values[n * lanes + lane] = uniform_of(words[n]);
      }
    }
  }
}

CYCLOTHEM_VECTORIZED_WIDE void normal_blocks(Words key, std::uint64_t first_block, std::size_t blocks, float* values) {
  fill_blocks<Use::normal>(key, first_block, blocks, values);
}

CYCLOTHEM_VECTORIZED_WIDE void uniform_blocks(Words key, std::uint64_t first_block, std::size_t blocks, float* values) {
  fill_blocks<Use::uniforms>(key, first_block, blocks, values);
}

void fill_by_blocks(const auto& fill, const Words& key, std::span<float> values) {
  const std::size_t blocks = values.size() / values_in_block;
  fill(key, 0, blocks, values.data());
  if (const std::span<float> rest = values.subspan(blocks * values_in_block); !rest.empty()) {
    std::array<float, values_in_block> last{};
    fill(key, blocks, 1, last.data());
    std::copy_n(last.begin(), rest.size(), rest.begin());
  }
}

}  // namespace

RandomStream::RandomStream(std::uint64_t seed) : key_(encrypt({}, seed, Use::number)) {}

RandomStream RandomStream::child(std::uint64_t number) const {
  RandomStream result = *this;
  result.key_ = encrypt(key_, number, Use::number);
  return result;
}

RandomStream RandomStream::child(std::string_view purpose) const {
  RandomStream result = *this;
  result.key_ = encrypt(key_, Fingerprint().add(purpose).value(), Use::purpose);
  return result;
}

double RandomStream::uniform(std::uint64_t position) const {
  const Words words = encrypt(key_, position, Use::uniform);
  const std::uint64_t bits = (std::uint64_t{words[0]} << 20U) | (words[1] >> 12U);
  return (static_cast<double>(bits) + 0.5) * 0x1p-52;
}

void RandomStream::uniforms(std::span<float> values) const { fill_by_blocks(uniform_blocks, key_, values); }

void RandomStream::normals(std::span<float> values) const { fill_by_blocks(normal_blocks, key_, values); }

void RandomStream::normals(std::span<double> values) const {
  std::vector<float> single(values.size());
  normals(single);
  std::copy(single.begin(), single.end(), values.begin());
}

}  // namespace cyclothem
