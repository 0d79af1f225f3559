#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "core/matrix.hpp"

namespace cyclothem {

/// Writes series of [chain, iteration] under their names, and puts the file in place whole.
void write_traces(const std::filesystem::path& path, const std::map<std::string, const Matrix<double>*>& traces);

}  // namespace cyclothem
