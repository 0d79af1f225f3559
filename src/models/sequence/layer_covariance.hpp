#pragma once

#include <cmath>
#include <compare>

#include "field/covariance/covariance.hpp"

namespace cyclothem {

/// The Matérn correlation of a layer's field, with geometric anisotropy. It is ordered, to serve as a cache's key.
struct LayerCovariance {
  double smoothness = 0.5;
  double along = 1;
  double across = along;
  double angle = 0;  ///< In degrees anticlockwise from the grid's x.

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the generated comparison with 0 for a pointer.
  std::partial_ordering operator<=>(const LayerCovariance&) const = default;

  [[nodiscard]] Structure structure() const {
    const CorrelationFunction shape = smoothness == 0.5 ? CorrelationFunction{CorrelationType::exponential}
                                                        : CorrelationFunction{CorrelationType::matern, smoothness};
    return {shape, shape, {along, across, 1}, angle * pi / 180};
  }
};

}  // namespace cyclothem
