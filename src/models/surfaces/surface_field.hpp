#pragma once

#include <span>
#include <vector>

#include "field/gaussian_field.hpp"
#include "models/model.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// Independent, centred Gaussian surfaces, whose variance and ranges may vary from place to place. A range that varies
/// is a blend of stationary fields at ranges a factor of 1.5 apart, with weights whose squares sum to 1.
class SurfaceField {
 public:
  /// Reads the rasters. The harmonics wait for `prepare`.
  SurfaceField(const SurfaceCovarianceSpec& spec, const Setting& setting);

  [[nodiscard]] double memory(Index count) const;
  [[nodiscard]] std::uint64_t fingerprint() const;
  [[nodiscard]] double deviation(const Column& column) const;

  /// An exponential correlation of the same range. It spreads a correction from the wells, and cannot overshoot however
  /// close they stand.
  [[nodiscard]] const Structure& kriging_structure() const { return kriging_structure_; }

  void prepare();
  void draw(const RandomStream& stream, Index count);

  /// [surface, column of the tile]
  [[nodiscard]] Matrix<float> on_tile(const Tile& tile);

  /// [surface, column], for columns ordered by y.
  [[nodiscard]] Matrix<double> at_columns(std::span<const Column> columns);

 private:
  struct Part {
    Structure structure;
    Matrix<double> weights;  ///< [y, x], or one for all.
    GaussianSurfaces surfaces;
    SurfacesState state;

    [[nodiscard]] double weight(const Column& c) const {
      return weights.values().size() == 1 ? weights(0, 0) : weights(c.j, c.i);
    }
  };

  void add_parts(const SurfaceStructureSpec& spec, const Setting& setting, double& largest_variance);

  Grid grid_;
  std::vector<Part> parts_;
  Structure kriging_structure_;
  Index count_ = 0;
};

}  // namespace cyclothem
