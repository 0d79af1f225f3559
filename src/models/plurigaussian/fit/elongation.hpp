#pragma once

#include <array>
#include <cmath>

#include "field/covariance/covariance.hpp"

namespace cyclothem {

/// Lateral anisotropy as ½·ln(major / minor)·(cos 2θ, sin 2θ), where θ is the angle of the major axis. A covariance is
/// smooth in these two, also where it is isotropic and has no such axis.
using Elongation = std::array<double, 2>;

inline Elongation elongation_of(const Structure& structure) {
  const double size = std::log(structure.scale[0] / structure.scale[1]) / 2;
  return {size * std::cos(2 * structure.angle), size * std::sin(2 * structure.angle)};
}

inline double mean_lateral_scale(const Structure& structure) {
  return std::sqrt(structure.scale[0] * structure.scale[1]);
}

/// It keeps its mean lateral scale, and its first axis is the major one.
inline Structure with_elongation(Structure structure, const Elongation& elongation) {
  const double mean = mean_lateral_scale(structure);
  const double stretch = std::exp(std::hypot(elongation[0], elongation[1]));
  structure.scale[0] = mean * stretch;
  structure.scale[1] = mean / stretch;
  structure.angle = std::atan2(elongation[1], elongation[0]) / 2;
  return structure;
}

}  // namespace cyclothem
