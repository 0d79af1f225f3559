#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "models/sequence/problem.hpp"
#include "models/sequence/thickness_law.hpp"

namespace cyclothem {

/// The sizes of a facies' proposals.
constexpr std::array<const char*, 5> step_names = {"threshold", "gain", "spread", "beta", "scale"};

/// One point of a chain. It has a latent value also where a layer is absent or out of a hole's reach, so no move needs
/// the probability of an orthant.
struct SequenceState {
  std::vector<ThicknessLaw> laws;  ///< By facies.
  Matrix<double> steps;            ///< [facies, step]
  Matrix<double> latent;           ///< [layer, hole]
  Matrix<double> logged;           ///< [layer, hole]: the part of the log that lies in the layer.
  std::vector<int> last;           ///< The layer in which each hole stops; past them all if it saw the whole sequence.
  double log_density = 0;          ///< Of the latent values, but for a constant.

  /// Whether the log fixes a layer's thickness at a hole, above 0.
  [[nodiscard]] bool measured(int layer, Index hole) const { return layer < last[hole] && logged(layer, hole) > 0; }

  /// Where a latent value that is not measured may lie.
  [[nodiscard]] Bounds bounds(int layer, Index hole, const ThicknessLaw& law) const {
    if (layer < last[hole]) return {-infinity, law.threshold};
    return {layer == last[hole] ? law.latent(logged(layer, hole)) : -infinity, infinity};
  }

  [[nodiscard]] double thickness(int layer, Index hole, const ThicknessLaw& law) const {
    return layer < last[hole] ? logged(layer, hole) : std::max(logged(layer, hole), law.thickness(latent(layer, hole)));
  }
};

}  // namespace cyclothem
