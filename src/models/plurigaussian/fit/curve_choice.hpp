#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "inference/additive_probit.hpp"

namespace cyclothem {

// Whether a split of a trend gets one more curve, and how smooth that is, by cross-validation over whole districts of
// wells.

/// Fewer wells than this cannot be cross-validated, and tell little of where else a facies lies.
constexpr std::size_t fewest_wells = 3;
/// The prior steps that are tried, from a curve that can only drift to one that can turn a facies on or off at a knot.
constexpr std::array<double, 4> curve_steps = {0.12, 0.3, 0.7, 1.6};

std::size_t wells_with(const BinarySamples& samples, bool outcome);

/// Regroups the samples from wells into districts, around wells that are as far apart as can be (Gonzalez, 1985). There
/// are 20 if there are so many places, and more until no well is farther from its district's centre than `radius` times
/// the width of the wells. Close wells log the same beds, which the fields forecast, so with single wells held out a
/// trend would be credited with those.
void group_by_district(BinarySamples& samples, double radius);

/// Each group's cross-validated errors over the root of its samples. Long logs then count for more than short ones, but
/// a few deep wells do not drown all others.
std::vector<double> errors_by_group(const AdditiveProbit& model, const BinarySamples& samples);

/// `trials` holds the errors of each term at each of `curve_steps`, which run fastest. Of the term that lowers the
/// `present` errors most, this is the smoothest trial that is not clearly worse than its best: the one-standard-error
/// rule (Breiman et al., 1984). Nothing if no trial is clearly better than `present`.
std::optional<std::size_t> choose_trial(std::span<const std::vector<double>> trials, std::span<const double> present);

/// As a fitted study has it.
inline double rounded_probit(double value) { return std::round(value * 1000) / 1000 + 0.0; }

}  // namespace cyclothem
