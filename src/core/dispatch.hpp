#pragma once

#include <cstdint>
#include <cstring>

/// Marks a loop kernel to be compiled for AVX2 as well, and chosen when the program starts. Elsewhere the baseline
/// already has vectors (ARM), or the compiler cannot clone functions.
///
/// The wide form adds AVX-512. It is for kernels whose rounding does not depend on the vectors' width, so that the
/// nodes of a cluster agree whichever of the two they have.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#define CYCLOTHEM_VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default")))
#define CYCLOTHEM_VECTORIZED_WIDE __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#elif defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define CYCLOTHEM_VECTORIZED __attribute__((target_clones("avx2", "default")))
#define CYCLOTHEM_VECTORIZED_WIDE CYCLOTHEM_VECTORIZED
#else
#define CYCLOTHEM_VECTORIZED
#define CYCLOTHEM_VECTORIZED_WIDE
#endif

namespace cyclothem {

// Values that one instruction handles. On rows of up to a hundred, the loops that a compiler vectorizes by itself spend
// more time on starting and ending than in between.
using FourDoubles = double __attribute__((vector_size(32)));
using EightFloats = float __attribute__((vector_size(32)));
using EightInts = std::int32_t __attribute__((vector_size(32)));

// Vectors go by reference, since their registers differ between the clones of a function.
template <class Vector>
[[gnu::always_inline]] inline void load_eight(const void* from, Vector& to) {
  std::memcpy(&to, from, sizeof(to));
}
[[gnu::always_inline]] inline void store_eight(const EightFloats& from, float* to) {
  std::memcpy(to, &from, sizeof(from));
}

}  // namespace cyclothem
