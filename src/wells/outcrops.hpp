#pragma once

#include <string>
#include <vector>

#include "core/error.hpp"
#include "core/log.hpp"
#include "core/text_file.hpp"

namespace cyclothem {

/// A facies seen at the ground's surface.
struct Outcrop {
  double x = 0;
  double y = 0;
  int facies = 0;
  Location where;
};

/// A table with the columns x, y and facies. Rows without a facies are passed over. The positions are in world
/// coordinates; longitudes and latitudes are projected to `crs`.
std::vector<Outcrop> parse_outcrops(const TextFile& file, const std::vector<std::string>& facies, Log& log,
                                    const std::string& crs = "");

}  // namespace cyclothem
