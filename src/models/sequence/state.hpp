#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "models/sequence/problem.hpp"
#include "models/sequence/thickness_law.hpp"

namespace cyclothem {

/// The sizes of a facies' proposals.
inline std::span<const char* const> step_names(const SequenceProblem& problem) {
  static constexpr std::array names = {"threshold", "gain", "spread", "beta", "scale", "scale_across", "angle"};
  return std::span(names).first(problem.anisotropic() ? 7 : 5);
}

/// One point of a chain. It has a latent value also where a layer is absent or out of a well's reach, so no move needs
/// the probability of an orthant.
struct SequenceState {
  std::vector<ThicknessLaw> laws;  ///< By facies.
  Matrix<double> steps;            ///< [facies, step]
  Matrix<double> latent;           ///< [layer, well]
  Matrix<double> logged;           ///< [layer, well]: the part of the log that lies in the layer.
  std::vector<int> last;           ///< The layer in which each well stops; past them all if it saw the whole sequence.
  double log_density = 0;          ///< Of the latent values, but for a constant.

  /// Whether the log fixes a layer's thickness at a well, above 0.
  [[nodiscard]] bool measured(int layer, Index well) const { return layer < last[well] && logged(layer, well) > 0; }

  /// Where a latent value that is not measured may lie.
  [[nodiscard]] Bounds bounds(int layer, Index well, const ThicknessLaw& law) const {
    if (layer < last[well]) return {-infinity, law.threshold};
    return {layer == last[well] ? law.latent(logged(layer, well)) : -infinity, infinity};
  }

  [[nodiscard]] double thickness(int layer, Index well, const ThicknessLaw& law) const {
    return layer < last[well] ? logged(layer, well) : std::max(logged(layer, well), law.thickness(latent(layer, well)));
  }
};

}  // namespace cyclothem
