#pragma once

#include <filesystem>
#include <span>

#include "core/numbers.hpp"

namespace cyclothem {

/// The paths of one realization's particles. Each has `steps` places, of which those past its end are NaN.
struct Pathlines {
  Index steps = 0;
  std::span<const double> points;         ///< [particle, step, axis]
  std::span<const double> times;          ///< [particle, step]
  std::span<const double> arrival_times;  ///< [particle]
};

/// VTK polygonal data: a line for each particle that moves, with `time` at its points, and its `particle` and
/// `arrival_time`.
void write_vtk_pathlines(const Pathlines& paths, const std::filesystem::path& path);

}  // namespace cyclothem
