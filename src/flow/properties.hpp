#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "field/gaussian_field.hpp"
#include "flow/measurements.hpp"
#include "flow/spec.hpp"

namespace cyclothem {

/// Conductivity and porosity on a rectangle of columns, each as [z, column]. A cell without a facies has 0.
struct Properties {
  Tile area;
  std::array<std::vector<float>, 3> conductivity;
  std::vector<float> porosity;
};

/// A measurement, and what one realization has in its cell.
struct MeasuredMaterial {
  MeasuredCell cell;
  std::uint8_t facies = 0;
  std::uint8_t overprint = 0;
};

/// Gives cells their properties. Each log-normal material has a Gaussian field Z of its own, and the conductivity
/// median · 10^(log10_sd · Z). That depends on the stream, the measurements and the cell alone, so flow on any ranks,
/// and every export, see the same values.
class Materials {
 public:
  Materials(FlowSpec spec, Index facies, const Grid& grid, Log& log);

  /// Whether a measurement there has a log-normal field to condition.
  [[nodiscard]] bool uses(const MeasuredMaterial& measured) const;

  /// Begins a realization. Each field is conditioned, by simple kriging, on the measurements in its own material.
  /// Collective over the group, which shares that work.
  void draw(const RandomStream& stream, std::span<const MeasuredMaterial> measured = {},
            const Communicator& group = Communicator());
  /// `overprints` may be empty.
  [[nodiscard]] Properties on(const Tile& area, std::span<const std::uint8_t> facies,
                              std::span<const std::uint8_t> overprints);

 private:
  /// The material that gives a facies under an overprint its conductivity.
  [[nodiscard]] std::size_t conductor(std::uint8_t facies, std::uint8_t overprint) const;
  void vary(std::size_t material, std::span<const std::uint16_t> materials, Properties& properties);

  FlowSpec spec_;
  Index facies_;
  Grid grid_;
  std::map<std::size_t, GaussianField> fields_;  ///< By material.
  std::map<std::size_t, FieldState> states_;
};

}  // namespace cyclothem
