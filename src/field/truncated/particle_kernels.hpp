#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/matrix.hpp"

// The vector loops of ParticleFilter. Their arrays have an entry for each particle, in whole blocks of 16.

namespace cyclothem {

/// One step of all particles: a value is drawn about its mean, which is shifted for the particles that are guided.
struct ParticleGrowth {
  std::span<const float> regression;
  MatrixView<const float> earlier;  ///< The departures that it is on.
  float drift = 0;
  float deviation = 0;
  /// Where a mean should lie for most of its draws to fall within the logged facies.
  std::array<float, 2> wanted{};
  float present = 0;
  bool opens_cell = false;   ///< The coins are then tossed, and the ratios cleared.
  bool conditional = false;  ///< Particle 0 then stays at the present value.

  float* grown = nullptr;       ///< Standard noise before, and the departures after.
  float* living = nullptr;      ///< The departures again.
  float* values = nullptr;      ///< The present value plus the departures.
  float* coins = nullptr;       ///< 1 for a particle that is guided in this cell.
  float* log_ratios = nullptr;  ///< Of the shifted density over the plain one, summed over the cell's values.
};

void grow_particles(const ParticleGrowth& growth);

/// Multiplies the weights by a factor, by the likelihoods, and by the plain density over the even mixture of it and the
/// shifted one. Returns their sum and that of their squares.
std::array<float, 2> reweigh_particles(const float* likelihoods, const float* log_ratios, float factor,
                                       std::span<float> weights);

/// to(row, n) = from(row, ancestors[n]). It is fastest where the ancestors ascend.
void inherit_departures(MatrixView<const float> from, const std::int32_t* ancestors, MatrixView<float> to);

}  // namespace cyclothem
