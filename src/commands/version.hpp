#pragma once

#include <string>

namespace cyclothem {

std::string program_version();

/// The build and the kind of processor. Where these are the same, so are the realizations.
std::string build_description();

}  // namespace cyclothem
