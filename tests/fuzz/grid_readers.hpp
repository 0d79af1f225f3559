#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "regrid/binary_grid_file.hpp"
#include "regrid/corner_point.hpp"
#include "regrid/coverage.hpp"
#include "regrid/upscaling.hpp"

namespace cyclothem {

/// Gives the bytes to both readers of simulation grids, upscales onto what they take, and returns how many took them.
/// An INCLUDE gets the same bytes again.
inline int feed_grid_readers(const std::string& bytes) {
  int taken = 0;
  const auto attempt = [&](const auto& read) {
    try {
      const std::unique_ptr<SimulationGrid> grid = read();
      const Frame frame(Grid{{6, 5, 4}, {0, 0, -4}, {10, 10, 1}});
      std::vector<std::uint8_t> facies;
      std::vector<float> values;
      for (int n = 0; n < 120; ++n) {
        facies.push_back(n % 7 == 0 ? 255 : n % 2);
        values.push_back(n % 2 == 0 ? 0.5F : 1e-5F);
      }
      const Overlap overlap(frame, *grid, bytes.size() % 4 == 0 ? UpscalingMethod::flow : UpscalingMethod::bounds);
      coverage_of(overlap, *grid, facies);
      compare_extents(frame, *grid);
      upscale_onto(overlap, {facies, {values, values, values}, values}, 2);
      ++taken;
    } catch (const InputError&) {
      return;
    }
  };
  attempt([&] { return parse_binary_grid_file("input", bytes); });
  attempt([&] {
    const TextFile file = decode_text("input", bytes);
    return parse_corner_point_grid(
        file, [&](const std::string& /*name*/) { return TextFile(file); }, 50);
  });
  return taken;
}

}  // namespace cyclothem
