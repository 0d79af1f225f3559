#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "field/gaussian_field.hpp"
#include "flow/spec.hpp"

namespace cyclothem {

/// Conductivity and porosity on a rectangle of columns, each as [z, column]. A cell without a facies has 0.
struct Properties {
  Tile area;
  std::array<std::vector<float>, 3> conductivity;
  std::vector<float> porosity;
};

/// Gives cells their properties. A log-normal conductivity depends on the stream and the cell alone, so flow on any
/// ranks, and every export, see the same values.
class Materials {
 public:
  Materials(FlowSpec spec, Index facies, const Grid& grid, Log& log);

  void draw(const RandomStream& stream);
  /// `overprints` may be empty.
  [[nodiscard]] Properties on(const Tile& area, std::span<const std::uint8_t> facies,
                              std::span<const std::uint8_t> overprints);

 private:
  void vary(std::size_t material, std::span<const std::uint16_t> materials, Properties& properties);

  FlowSpec spec_;
  Index facies_;
  Grid grid_;
  std::map<std::size_t, GaussianField> fields_;  ///< By material.
  std::map<std::size_t, FieldState> states_;
};

}  // namespace cyclothem
