#pragma once

#include "core/log.hpp"
#include "study/study.hpp"
#include "wells/well.hpp"

namespace cyclothem {

/// The study's grid between its `top` and `base`, and within its `outline`. It refuses surfaces that would not fit in
/// `memory` bytes.
Frame make_frame(const Study& study, const Wells& wells, double memory, Log& log);

/// A raster or a table of points on the grid's columns. Throws unless it covers them all.
Matrix<double> read_whole_surface(const std::filesystem::path& path, const Grid& grid, const std::string& crs = "");

}  // namespace cyclothem
