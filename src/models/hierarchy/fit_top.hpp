#pragma once

#include <span>

#include "field/observations.hpp"
#include "models/definition.hpp"
#include "models/hierarchy/spec.hpp"

namespace cyclothem {

/// The mean level of the contacts that the wells show, or failing those, of the limits that they set. NaN without any.
double guess_top_level(std::span<const BoundedValue> bounds);

/// Fits the tops that are `auto`, youngest first, by pairwise likelihood of the levels between which each lies in the
/// logged columns. A well that stops above a top, or in which a unit is absent, counts for what it does tell. There
/// must be such a column. Collective.
void fit_tops(HierarchySpec& spec, const Setting& setting, FitContext& context);

}  // namespace cyclothem
