#pragma once

#include <cstdint>
#include <vector>

#include "regrid/coverage.hpp"
#include "regrid/upscaling.hpp"

namespace cyclothem {

/// Puts a small realization onto a grid that a reader took, by one method or the other as `choice` has it.
inline void upscale_onto_fuzzed(const SimulationGrid& grid, std::size_t choice) {
  const Frame frame(Grid{{6, 5, 4}, {0, 0, -4}, {10, 10, 1}});
  std::vector<std::uint8_t> facies;
  std::vector<float> values;
  for (int n = 0; n < 120; ++n) {
    facies.push_back(n % 7 == 0 ? 255 : n % 2);
    values.push_back(n % 2 == 0 ? 0.5F : 1e-5F);
  }
  const Overlap overlap(frame, grid, choice % 2 == 0 ? UpscalingMethod::flow : UpscalingMethod::bounds);
  coverage_of(overlap, grid, facies);
  compare_extents(frame, grid);
  upscale_onto(overlap, {facies, {values, values, values}, values}, 2);
}

}  // namespace cyclothem
