#pragma once

#include <functional>

#include "field/covariance/covariance.hpp"

namespace cyclothem {

/// The spectrum in the plane of an isotropic correlation of scale 1, as functions of the wave number.
struct RadialSpectrum {
  std::function<double(double)> density;  ///< For each unit of area; it integrates to 1.
  std::function<double(double)> tail;     ///< The mass at larger wave numbers.
};

RadialSpectrum radial_spectrum(const CorrelationFunction& shape);

}  // namespace cyclothem
