#pragma once

#include <memory>
#include <span>
#include <vector>

#include "field/gaussian_field.hpp"
#include "models/model.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// Independent, centred Gaussian surfaces, whose variance and ranges may vary from place to place. Each is a sum Σ
/// w(x)·Y(x) of stationary standard fields Y at fixed ranges. The squared weights interpolate linearly in the logarithm
/// of the local range, and sum to the local variance.
class SurfaceField {
 public:
  /// Reads the rasters, and throws an InputError for a length or variance out of range. No value may be `auto`.
  /// The harmonics come from the pool, if there is one.
  SurfaceField(const SurfaceCovarianceSpec& spec, const Setting& setting, HarmonicsPool* pool = nullptr);

  /// An estimate of the bytes needed for this many surfaces.
  [[nodiscard]] double memory(Index count) const;
  [[nodiscard]] std::uint64_t fingerprint() const;
  /// The standard deviation of each surface there.
  [[nodiscard]] double deviation(const Column& column) const;
  /// That of the difference between a surface's levels at two columns.
  [[nodiscard]] double increment_deviation(const Column& from, const Column& to) const;

  /// The structure with which residuals at the wells are kriged: an exponential one, with the range of the structure of
  /// largest variance. Unlike a smooth covariance it does not overshoot between close wells.
  [[nodiscard]] const Structure& kriging_structure() const { return kriging_structure_; }

  /// Chooses the harmonics.
  void prepare();
  /// Begins `count` new surfaces, which `on_tile` and `at_columns` evaluate until the next call.
  void draw(const RandomStream& stream, Index count);

  /// [surface, column of the tile]
  [[nodiscard]] Matrix<float> on_tile(const Tile& tile);

  /// [surface, column], for columns ordered by y.
  [[nodiscard]] Matrix<double> at_columns(std::span<const Column> columns);

 private:
  /// One stationary field of the sum.
  struct Part {
    Structure structure;
    Matrix<double> weights;  ///< [y, x], or one for all.
    std::shared_ptr<GaussianSurfaces> surfaces;
    SurfacesState state;

    [[nodiscard]] double weight(const Column& c) const {
      return weights.values().size() == 1 ? weights(0, 0) : weights(c.j, c.i);
    }
  };

  void add_parts(const SurfaceStructureSpec& spec, const Setting& setting, HarmonicsPool* pool,
                 double& largest_variance);

  Grid grid_;
  std::vector<Part> parts_;
  Structure kriging_structure_;
  Index count_ = 0;
};

}  // namespace cyclothem
