#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "field/observations.hpp"
#include "grid/frame.hpp"
#include "models/plurigaussian/spec.hpp"
#include "wells/logged_cells.hpp"

namespace cyclothem {

/// The height of a bed over a column, in cells and up to a constant: `follow` times the ground's, less the fall of a
/// dipping plane. NaN where it needs a ground that has no value.
double bed_height(const BeddingSpec& spec, const Frame& frame, const Column& column);

/// Beds that dip, or that follow the ground, across the grid's levels. The fields are stationary on a flattened grid,
/// whose columns are the study's moved up or down by whole cells so that the beds lie level:
///
///     Z(i, j, k) = Y(i, j, k + shift(i, j)).
class Bedding {
 public:
  /// Gives fields on a tile of some grid's Tiling, as [field, z, column of the tile].
  using Fields = std::function<void(const Tile&, std::span<float>)>;

  /// Throws an InputError if the flattened grid would be many times the study's.
  Bedding(const PlurigaussianSpec& spec, const Frame& frame);

  /// It holds all cells of the deposit. With level beds it is the study's grid.
  [[nodiscard]] const Grid& flattened_grid() const { return flattened_; }
  [[nodiscard]] Index shift(const Column& column) const { return level() ? 0 : shifts_(column.j, column.i); }
  [[nodiscard]] bool level() const { return shifts_.rows() == 0; }

  /// Moves cells, or values in them, onto the flattened grid.
  template <class InCell>
  [[nodiscard]] std::vector<InCell> flatten(std::vector<InCell> all) const {
    for (InCell& one : all) one.k += shift(one.column);
    return all;
  }

  /// A tile of the flattened grid, from fields on the study's grid. Columns are padded with their end values.
  void flatten(const Fields& on_study_grid, const Tile& tile, std::span<float> values) const;
  /// The reverse.
  void restore(const Fields& on_flattened_grid, const Tile& tile, std::span<float> values) const;

 private:
  void move(const Fields& source, const Grid& from, Index sign, const Tile& tile, std::span<float> values) const;

  Grid grid_;
  Grid flattened_;
  Index fields_;
  Matrix<Index> shifts_;  ///< [y, x]; empty for level beds.
};

}  // namespace cyclothem
