#pragma once

#include <span>

#include "models/definition.hpp"
#include "models/plurigaussian/probit_trend.hpp"

namespace cyclothem {

// Facies that too few wells log for a trend of their own. Those among a unit's minor facies are *strays*: beds out of
// the units' order, which are mostly errors of the logs and should not be drawn afresh all over the site.

/// The side of a split that fewer wells log.
struct RarerSide {
  RarerSide(const TrendSplit& split, const BinarySamples& samples, const Setting& setting);
  RarerSide(const TrendSplit& split, const Setting& setting);

  [[nodiscard]] bool are_strays() const { return minor && local; }

  bool low;
  std::size_t wells;
  bool minor;
  bool local;  ///< As `is_local_facies` has it.
};

/// A curve that keeps an outcome to the depths at which it is logged, and a few cells more. At its overall share, a bed
/// that one well met near the ground would turn up at every depth.
Curve confinement(const BinarySamples& samples, bool outcome, double cell);

/// Lowers the share of strays. It must follow the fit of the fields, whose scales come from the share that is logged.
void thin_out_strays(std::span<TrendSplit> splits, const Setting& setting);

}  // namespace cyclothem
