#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "flow/spec.hpp"

namespace cyclothem {

/// P10, P50 and P90: the values that 10 %, 50 % and 90 % of the realizations stay under.
using Percentiles = std::array<double, 3>;

Percentiles percentiles_of(const std::vector<double>& values);

/// What flow.h5 says of the ensemble.
struct FlowSummary {
  struct Conductivity {
    std::string name;            ///< "xx", "xy" and so on, and "principal 1" to "principal 3".
    std::vector<double> values;  ///< Of all blocks with a facies; at most about 200,000, evenly over the realizations.
    double wiener_lower = not_a_number;  ///< Medians, for the diagonal.
    double wiener_upper = not_a_number;
  };
  /// For each share of the particles, from the first to the last, the time by which it has arrived.
  struct Breakthrough {
    double share = 0;
    Percentiles time{};
  };

  Index realizations = 0;
  Index blocks = 0;
  std::vector<Conductivity> conductivity;
  std::vector<Breakthrough> breakthrough;
};

FlowSummary summarize_flow(const std::filesystem::path& path, const FlowSpec& spec);

}  // namespace cyclothem
