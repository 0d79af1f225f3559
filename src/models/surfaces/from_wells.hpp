#pragma once

#include "models/model.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// Estimates the proportions and transitions that come from the wells. Once no value that takes a search is `auto`, it
/// also sets an `auto` count: that at which a column of the model has as many contacts as the logs. Throws an
/// InputError if the logs cannot give what is asked.
void take_from_wells(SurfacesSpec& spec, const Setting& setting);

}  // namespace cyclothem
