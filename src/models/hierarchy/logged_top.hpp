#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "field/observations.hpp"
#include "models/hierarchy/spec.hpp"

namespace cyclothem {

// What the logs show of one top, given as the levels between which it lies in each column: its contacts, and its pits.

inline bool is_contact(const Bounds& bounds) { return std::isfinite(bounds.upper - bounds.lower); }

/// The levels of the contacts, less a part of the ground's.
std::vector<double> contact_levels(std::span<const BoundedValue> bounds, const Frame& frame, double follow);

/// Leaves out the few columns in which the top lies far deeper than in all others, as where a well went down a shaft.
/// A tail long enough for those would put such pits all over the site.
std::vector<BoundedValue> without_pits(const std::vector<BoundedValue>& bounds, const Frame& frame);

/// A `tail` somewhat below the deepest of the logs; 0 if the top would never fall so far. The skew is fitted to the
/// common depths, and carried on without end it would sink chimneys ten times as deep as any log shows.
double end_of_tail(const TopSpec& top, double deviation, std::span<const BoundedValue> bounds, const Frame& frame);

/// The `pits` that the deepest of the logs asks for; 0 if none lies under their rim.
double depth_of_pits(const TopSpec& top, double deviation, std::span<const BoundedValue> bounds, const Frame& frame);

}  // namespace cyclothem
