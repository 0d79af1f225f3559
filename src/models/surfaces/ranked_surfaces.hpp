#pragma once

#include <span>
#include <vector>

#include "models/surfaces/surface_field.hpp"

namespace cyclothem {

/// The covariance at a rank from 0 to 1: lengths, variances and angles go linearly from the first to the last. An empty
/// `last` is the same as `first`.
SurfaceCovarianceSpec covariance_at_rank(SurfaceCovarianceSpec first, const SurfaceCovarianceSpec& last, double rank);

/// Independent, centred Gaussian surfaces whose covariance changes with their rank. The ranks are rounded to stages,
/// each of which is a SurfaceField. Up to 33 depositional surfaces, each has a stage of its own.
class RankedSurfaces {
 public:
  /// For a stack of `count` depositional surfaces. No value may be `auto`. The pool may be null.
  RankedSurfaces(const SurfaceCovarianceSpec& first, const SurfaceCovarianceSpec& last, Index count,
                 const Setting& setting, HarmonicsPool* pool);

  /// An estimate of the bytes needed for this many surfaces.
  [[nodiscard]] double memory(Index count) const;
  /// Of the first stage, since only a covariance that does not change has rasters.
  [[nodiscard]] std::uint64_t fingerprint() const { return stages_.front().fingerprint(); }
  [[nodiscard]] const SurfaceField& at_rank(double rank) const { return stages_[stage_of(rank)]; }

  /// Chooses the harmonics.
  void prepare();
  /// Begins a new surface for each rank, which must ascend. The two methods below evaluate them until the next call.
  void draw(const RandomStream& stream, std::span<const double> ranks);

  /// [surface, column of the tile]
  [[nodiscard]] Matrix<float> on_tile(const Tile& tile);
  /// [surface, column], for columns ordered by y.
  [[nodiscard]] Matrix<double> at_columns(std::span<const Column> columns);

 private:
  [[nodiscard]] std::size_t stage_of(double rank) const;
  template <class T, class Evaluate>
  [[nodiscard]] Matrix<T> joined(Index columns, Evaluate evaluate);

  std::vector<SurfaceField> stages_;
  Index count_ = 0;
};

}  // namespace cyclothem
