#pragma once

#include <span>

#include "field/observations.hpp"
#include "models/hierarchy/spec.hpp"

namespace cyclothem {

/// The mean level of the contacts that the wells show, or failing those, of the limits that they set. NaN without any.
double guess_top_level(std::span<const BoundedValue> bounds);

/// Fits a top that is `auto` to the levels between which it lies in each logged column, by pairwise likelihood. A well
/// that stops above the top, or in which a unit is absent, counts for what it does tell. There must be such a column.
/// The result is plain numbers, which ranks can exchange.
std::vector<double> fit_top(std::span<const BoundedValue> bounds, const Setting& setting);

/// The top that those numbers stand for.
TopSpec fitted_top(std::span<const double> numbers, const Setting& setting);

}  // namespace cyclothem
