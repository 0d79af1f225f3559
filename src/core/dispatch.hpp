#pragma once

/// Marks a loop kernel to be compiled for AVX2 as well, and chosen when the program starts. Elsewhere the baseline
/// already has vectors (ARM), or the compiler cannot clone functions.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#define CYCLOTHEM_VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default")))
#elif defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define CYCLOTHEM_VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define CYCLOTHEM_VECTORIZED
#endif

namespace cyclothem {

/// Four doubles that one instruction handles. On rows of a hundred values, the compiler's own reductions spend more
/// time around their loop than in it.
using FourDoubles = double __attribute__((vector_size(32)));

}  // namespace cyclothem
