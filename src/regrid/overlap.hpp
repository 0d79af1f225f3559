#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "grid/frame.hpp"
#include "regrid/footprint.hpp"
#include "regrid/simulation_grid.hpp"
#include "regrid/upscaling_method.hpp"

namespace cyclothem {

/// Which of the study's cells each cell of a simulation grid holds, how much of each, and where. It depends on the two
/// geometries alone, so one serves a whole ensemble.
///
/// A cell is one slab, or several on top of each other if its pillars lean. A slab is a footprint, and for each stack
/// of that the levels that it spans. Levels are counted in the study's cells from its base. The volumes of upright
/// cells with level faces are exact. Dipping faces and leaning pillars are integrated by the midpoint rule, in steps
/// that keep a share of the cell's volume to about 1 %.
class Overlap {
 public:
  struct Span {
    float low = 0;
    float high = 0;
    float weight = 0;  ///< The share of the cell's volume in each level of the stack.
  };
  struct Slab {
    Index footprint = 0;
    Index first_span = 0;
    /// The span of the largest stack. The study's faces within it divide the slab into layers.
    float low = 0;
    float high = 0;
    int first_face = 0;
    int layers = 1;
    bool level = true;  ///< Whether all stacks have that span, so that a layer has one of the study's cells in each.
  };

  Overlap(const Frame& frame, const SimulationGrid& onto, UpscalingMethod method = UpscalingMethod::bounds);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] UpscalingMethod method() const { return method_; }
  [[nodiscard]] Index cells() const { return std::ssize(sizes_); }

  /// From the base up. All have the same strips, tubes and sites. An inactive cell has none.
  [[nodiscard]] std::span<const Slab> slabs(Index cell) const {
    return std::span(slabs_).subspan(first_slabs_[cell], first_slabs_[cell + 1] - first_slabs_[cell]);
  }
  [[nodiscard]] const Footprint& footprint(const Slab& slab) const { return footprints_[slab.footprint]; }
  /// One for each stack.
  [[nodiscard]] std::span<const Span> spans(const Slab& slab) const {
    return std::span(spans_).subspan(slab.first_span, footprint(slab).stacks.size());
  }
  /// The cell's lengths along its own axes.
  [[nodiscard]] const std::array<float, 3>& size(Index cell) const { return sizes_[cell]; }

  /// The squared cosines between the study's x and the cell's two lateral axes. The conductivity along such an axis,
  /// which is that term of the turned tensor, is cos² · kx + (1 − cos²) · ky.
  [[nodiscard]] const std::array<float, 2>& alignment(Index cell) const { return alignments_[cell]; }

  /// The share of a cell's volume that has a facies. `facies` is [z, y, x].
  [[nodiscard]] double filled_share(Index cell, std::span<const std::uint8_t> facies) const;

 private:
  class Builder;

  Grid grid_;
  UpscalingMethod method_;
  std::vector<Footprint> footprints_;  ///< Those of a column's cells are one, where its pillars are upright.
  std::vector<Span> spans_;
  std::vector<Slab> slabs_;
  std::vector<Index> first_slabs_;
  std::vector<std::array<float, 3>> sizes_;
  std::vector<std::array<float, 2>> alignments_;
};

}  // namespace cyclothem
