#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "models/model.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// The files of a trend's measured covariates, such as resistivity.
class Covariates {
 public:
  /// Opens them, and throws an InputError for one that does not fit the grid.
  Covariates(const std::optional<TrendSpec>& trend, const Setting& setting);

  [[nodiscard]] bool empty() const { return readers_.empty(); }

  /// Applies the splits' calibrations to their probits on a tile, [split, z · columns + column of the tile].
  void calibrate(std::span<const TrendSplit> splits, const Tile& tile, Matrix<float>& predictors) const;

  /// [cell, covariate]. NaN where a covariate has no value.
  [[nodiscard]] Matrix<double> at(std::span<const LoggedCell> cells) const;

  /// Of their values in all cells.
  [[nodiscard]] std::uint64_t fingerprint(const Grid& grid) const;

 private:
  std::vector<CubeReader> readers_;
};

/// The probit regression by which a calibration is fitted and drawn. Its covariates are the split's probit before the
/// calibration, which comes twice, and the measured value. The first curve passes that probit on, the second is the
/// straight line that makes the gain other than 1, and the third is the calibration's own.
struct CalibrationRegression {
  /// The calibration is the one that comes after the first `earlier` ones of the split. The samples are the logged
  /// cells that reach the split and have a value. `values` is `Covariates::at` the setting's cells.
  CalibrationRegression(const TrendSplit& split, std::size_t earlier, const Calibration& start,
                        const Matrix<double>& values, const Setting& setting);

  /// What `model` now says.
  [[nodiscard]] Calibration calibration() const;

  int covariate;
  AdditiveProbit model;
  BinarySamples samples;
};

/// Draws the calibrations of a split whose own curves have been drawn. Each is first fitted anew to what comes before
/// it, since the wells fix the sum far better than its parts.
void perturb_calibrations(TrendSplit& split, const Matrix<double>& values, const Setting& setting,
                          const RandomStream& stream);

}  // namespace cyclothem
