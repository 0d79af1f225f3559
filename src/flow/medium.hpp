#pragma once

#include <array>
#include <span>
#include <vector>

#include "flow/properties.hpp"
#include "grid/frame.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// A box of cells, by its range along each axis.
using Block = std::array<Range, 3>;

/// What lies beyond a block's two faces on one axis.
enum class Side { sealed, fixed_head, periodic };
using Sides = std::array<Side, 3>;

/// One rank's part of a block, as finite volumes. The ranks take slabs across the longer lateral axis. Arrays of cells
/// have a slice of the neighbours' cells at either end, and a cell is known by its position in them.
class Medium {
 public:
  /// The flux out through a face is its conductance times the fall of head across it.
  struct Face {
    static constexpr Index outside = -1;
    double conductance = 0;
    Index other = outside;
    double reach = 0;  ///< Signed, along the axis: to the other cell's centre, or to the block's face.
  };

  /// The lateral axis that is cut. A block can employ no more ranks than it has cells along it.
  static int cut_axis(const Block& block) { return block[0].count > block[1].count ? 0 : 1; }
  /// The columns whose properties a rank needs.
  static Tile own_area(const Block& block, const Communicator& ranks);

  /// Collective.
  Medium(const Block& block, const Properties& properties, const Frame& frame, Communicator ranks);

  [[nodiscard]] const Communicator& ranks() const { return ranks_; }
  [[nodiscard]] Index cells(int axis) const { return counts_[axis]; }
  [[nodiscard]] Index all_cells() const { return counts_[0] * counts_[1] * counts_[2]; }
  /// On a stratigraphic grid, the height is the mean over the block.
  [[nodiscard]] double spacing(int axis) const { return spacing_[axis]; }
  [[nodiscard]] double volume() const {
    return static_cast<double>(all_cells()) * spacing_[0] * spacing_[1] * spacing_[2];
  }
  /// Means by volume over the active cells, and those cells' share of the volume.
  [[nodiscard]] const Point& arithmetic_mean() const { return arithmetic_; }
  [[nodiscard]] const Point& harmonic_mean() const { return harmonic_; }
  [[nodiscard]] double active_share() const { return active_share_; }

  [[nodiscard]] Range own() const { return {strides_[cut_], slab_.count * strides_[cut_]}; }
  [[nodiscard]] Index padded_size() const { return own().end() + own().first; }
  /// A cell's number in the whole block, the same on every rank.
  [[nodiscard]] Index number(Index cell) const {
    return ((slab_.first - 1) * strides_[cut_] + cell + all_cells()) % all_cells();
  }
  [[nodiscard]] std::array<Index, 3> position(Index cell) const;
  /// Outside `own()` if another rank has it.
  [[nodiscard]] Index cell_at(const std::array<Index, 3>& position) const;

  [[nodiscard]] bool active(Index cell) const { return halves_[0][cell] > 0; }
  [[nodiscard]] double pore_volume(Index cell) const { return pore_volumes_[cell]; }
  [[nodiscard]] double height(Index cell) const { return heights_[cell]; }
  /// Of an own cell: the low and then the high one on each axis.
  [[nodiscard]] std::array<Face, 6> faces(Index cell, const Sides& sides) const;

  /// Fills both end slices from the neighbours, the last rank's next being the first. Collective.
  void exchange(std::span<double> values) const;

 private:
  void measure(std::array<double, 9> sums);

  Communicator ranks_;
  int cut_;
  std::array<Index, 3> counts_;
  std::array<Index, 3> strides_{};
  Range slab_;
  Point spacing_;
  std::array<std::vector<double>, 3> halves_;  ///< The conductance from a cell's centre to its face.
  std::vector<float> pore_volumes_;
  std::vector<float> heights_;
  Point arithmetic_{};
  Point harmonic_{};
  double active_share_ = 0;
};

}  // namespace cyclothem
