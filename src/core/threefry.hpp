#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace cyclothem {

/// The counter-based generator Threefry-4×32 of Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as
/// 1, 2, 3" (SC 2011). It is written out here since their library, Random123, is seldom among a cluster's modules. The
/// rounds are unrolled at compile time, so that a loop over counters vectorizes.
template <std::size_t Rounds>
class Threefry {
 public:
  using Words = std::array<std::uint32_t, 4>;

  [[gnu::always_inline]] static constexpr Words encrypt(const Words& counter, const Words& key) {
    return all_rounds(counter[0] + key[0], counter[1] + key[1], counter[2] + key[2], counter[3] + key[3], key,
                      std::make_index_sequence<Rounds>());
  }

 private:
  using Word = std::uint32_t;

  /// Word n of the key schedule, which repeats the key and a parity word.
  template <std::size_t N>
  [[gnu::always_inline]] static constexpr Word schedule(const Words& key) {
    if constexpr (N % 5 == 4) {
      return 0x1BD11BDAU ^ key[0] ^ key[1] ^ key[2] ^ key[3];
    } else {
      return key[N % 5];
    }
  }

  template <int Rotation>
  [[gnu::always_inline]] static constexpr void mix(Word& sum, Word& rotated) {
    sum += rotated;
    rotated = std::rotl(rotated, Rotation) ^ sum;
  }

  template <std::size_t Round>
  [[gnu::always_inline]] static constexpr void one_round(Word& a, Word& b, Word& c, Word& d, const Words& key) {
    constexpr std::array<int, 8> first = {10, 11, 13, 23, 6, 17, 25, 18};
    constexpr std::array<int, 8> second = {26, 21, 27, 5, 20, 11, 10, 20};
    mix<first[Round % 8]>(a, Round % 2 == 0 ? b : d);
    mix<second[Round % 8]>(c, Round % 2 == 0 ? d : b);
    if constexpr (Round % 4 == 3) {
      constexpr std::size_t injection = Round / 4 + 1;
      a += schedule<injection>(key);
      b += schedule<injection + 1>(key);
      c += schedule<injection + 2>(key);
      d += schedule<injection + 3>(key) + static_cast<Word>(injection);
    }
  }

  template <std::size_t... Round>
  [[gnu::always_inline]] static constexpr Words all_rounds(Word a, Word b, Word c, Word d, const Words& key,
                                                           std::index_sequence<Round...> /*rounds*/) {
    (one_round<Round>(a, b, c, d, key), ...);
    return {a, b, c, d};
  }
};

}  // namespace cyclothem
