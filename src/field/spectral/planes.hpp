#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "field/spectral/plane_transform.hpp"
#include "field/spectral/short_waves.hpp"
#include "grid/tiling.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// Independent draws of one field in the plane, evaluated on any tile by two matrix products. Plane p takes its noise
/// from child p of the stream, so ranks need not communicate.
class Planes {
 public:
  Planes(const LatticeSpectrum& spectrum, const Grid& grid);

  /// An estimate of the bytes held, made before the work of construction.
  static double memory(const LatticeSpectrum& spectrum, const Grid& grid, Index count);

  [[nodiscard]] const Harmonics& harmonics() const { return harmonics_; }
  /// Null unless the grid is long enough along y to gain from them.
  [[nodiscard]] const ShortWaves* short_waves() const { return short_waves_ ? &*short_waves_ : nullptr; }

  /// Chooses the realization, and how many planes it has. Choosing the same one again keeps the rows already summed.
  void draw(const RandomStream& stream, Index count);

  /// [plane, column of the tile]. Tiles are quickest in the order of the Tiling.
  void on_tile(const Tile& tile, Index view, Matrix<float>& values);

  /// [plane, view · columns.size() + column], for columns ordered by y. Collective: the group shares out the planes.
  void at_columns(std::span<const Column> columns, Matrix<double>& values, const Communicator& group = Communicator());

 private:
  /// The rows of a strip of tiles in all planes: [plane · rows + row, x frequency], and once it is finished [..., x].
  struct Strip {
    Matrix<float> values;
    bool finished = false;
  };

  /// Sums over the y frequencies at ascending rows, and hands each plane's [row, x frequency] to `take`.
  template <class Take>
  void sum_over_y(Range planes, std::span<const Index> rows, Take take);
  void average_short_waves(const RandomStream& stream, std::span<const Index> rows);
  const Matrix<float>& strip_at(Index row, Index view);

  Harmonics harmonics_;
  std::optional<ShortWaves> short_waves_;
  Index count_ = 0;
  Index strip_rows_;
  Index band_rows_;  ///< Several strips are summed at once, so that amplitudes are drawn less often.
  PlaneTransform transform_;
  bool finishes_strips_;  ///< Whether whole strips are summed over x, in place, and not each tile for itself.
  RandomStream stream_;
  Index band_ = -1;
  std::vector<Strip> strips_;
  std::vector<float> noise_;
  Matrix<float> amplitudes_;
  std::vector<Matrix<float>> sums_;  ///< For each view.
};

}  // namespace cyclothem
