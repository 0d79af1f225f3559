#pragma once

#include <span>
#include <vector>

#include "core/log.hpp"
#include "core/text_file.hpp"
#include "flow/spec.hpp"
#include "grid/frame.hpp"

namespace cyclothem {

/// Reads a table of x, y, z and conductivity, and log10_error if it has that. Throws an InputError with all bad rows.
std::vector<Measurement> parse_measurements(const TextFile& file);

/// A measurement in the cell that holds it.
struct MeasuredCell {
  Column column;
  Index k = 0;
  double conductivity = 0;
  double log10_error = 0;
};

/// Those of the study's measurements that lie in the deposit, tile after tile. It warns of the others, and throws an
/// InputError if there are only such.
std::vector<MeasuredCell> locate_measurements(const FlowSpec& spec, const Frame& frame, Log& log);

}  // namespace cyclothem
