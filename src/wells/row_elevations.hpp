#pragma once

#include <span>

#include "wells/log_rows.hpp"

namespace cyclothem {

/// Makes each row's `elevation` its collar's, for the wells of one table by depth.
///
/// An elevation that is the same on all rows of a well is the collar's already. One that falls with the depths is each
/// row's own, at its top, middle or base: elevation + top + share · (base − top) is then the same on all rows, for a
/// share of 0, ½ or 1. Rows of one length fit all three, and take the middle. Any other elevation is a problem.
void settle_elevations(std::span<LogRows* const> wells, const std::string& file, Reading& reading);

}  // namespace cyclothem
