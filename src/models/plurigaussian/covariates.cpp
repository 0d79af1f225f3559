#include "models/plurigaussian/covariates.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fingerprint.hpp"
#include "models/plurigaussian/probit_trend.hpp"

namespace cyclothem {
namespace {

/// The gain's line runs between the probits of ± this, past which a share is all but 0 or 1. With a prior step of the
/// same size, the gain has a prior standard deviation of about a half.
constexpr double gain_reach = 4;
/// No split's probit comes near.
constexpr double beyond_any_probit = 1000;

double calibrated(const Calibration& calibration, double predictor, double value) {
  return std::isnan(value) ? predictor : calibration.gain * predictor + calibration.curve(value);
}

}  // namespace

Covariates::Covariates(const std::optional<TrendSpec>& trend, const Setting& setting) {
  if (!trend) return;
  for (const std::filesystem::path& file : trend->covariates) readers_.push_back(setting.open_values(file));
}

void Covariates::calibrate(std::span<const TrendSplit> splits, const Tile& tile, Matrix<float>& predictors) const {
  std::vector<std::vector<float>> values(readers_.size());
  for (Index s = 0; s < predictors.rows(); ++s) {
    for (const Calibration& calibration : splits[s].calibrations) {
      std::vector<float>& own = values[calibration.covariate];
      if (own.empty()) own = readers_[calibration.covariate](tile);
      for (Index n = 0; n < predictors.columns(); ++n)
        predictors(s, n) = static_cast<float>(calibrated(calibration, predictors(s, n), own[n]));
    }
  }
}

Matrix<double> Covariates::at(std::span<const LoggedCell> cells) const {
  Matrix<double> values(std::ssize(cells), std::ssize(readers_));
  for (Index c = 0; c < values.columns(); ++c) {
    for (const std::span<const LoggedCell> log : by_column(cells)) {
      const std::vector<float> column = readers_[c]({log.front().column.i, log.front().column.j, 1, 1});
      for (const LoggedCell& cell : log) values(&cell - cells.data(), c) = column[cell.k];
    }
  }
  return values;
}

std::uint64_t Covariates::fingerprint(const Grid& grid) const {
  Fingerprint hash;
  const Tiling tiling(grid);
  for (const CubeReader& read : readers_) {
    for (Index n = 0; n < tiling.count(); ++n) {
      const std::vector<float> values = read(tiling[n]);
      hash.add_rounded(std::vector<double>(values.begin(), values.end()));
    }
  }
  return hash.value();
}

CalibrationRegression::CalibrationRegression(const TrendSplit& split, std::size_t earlier, const Calibration& start,
                                             const Matrix<double>& values, const Setting& setting)
    : covariate(start.covariate) {
  const double rise = (start.gain - 1) * gain_reach;
  model.curves = {{{-beyond_any_probit, beyond_any_probit}, {-beyond_any_probit, beyond_any_probit}},
                  {{-gain_reach, gain_reach}, {-rise, rise}, gain_reach},
                  start.curve};
  std::vector<LoggedCell> cells;
  std::vector<Index> rows;
  for (Index n = 0; n < values.rows(); ++n) {
    if (std::isnan(values(n, covariate)) || !split.has(setting.cells[n].label.facies)) continue;
    cells.push_back(setting.cells[n]);
    rows.push_back(n);
  }
  samples = samples_at_split(split, cells, setting.frame);
  const Matrix<double> places = std::exchange(samples.covariates, {std::ssize(rows), std::ssize(model.curves)});
  for (Index n = 0; n < places.rows(); ++n) {
    double predictor = split.probit(places.row(n));
    for (const Calibration& one : std::span(split.calibrations).first(earlier))
      predictor = calibrated(one, predictor, values(rows[n], one.covariate));
    std::ranges::copy(std::array{predictor, predictor, values(rows[n], covariate)}, samples.covariates.row(n).begin());
  }
}

Calibration CalibrationRegression::calibration() const {
  const Curve& line = model.curves[1];
  Calibration result{covariate, 1 + line(1) - line(0), model.curves[2]};
  for (double& value : result.curve.value) value += model.level + line(0);
  return result;
}

void perturb_calibrations(TrendSplit& split, const Matrix<double>& values, const Setting& setting,
                          const RandomStream& stream) {
  for (std::size_t n = 0; n < split.calibrations.size(); ++n) {
    CalibrationRegression regression(split, n, split.calibrations[n], values, setting);
    if (regression.samples.outcomes.empty() || split.calibrations[n].curve.step == 0) continue;
    fit_probit(regression.model, regression.samples);
    perturb_probit(regression.model, regression.samples, stream.child(n));
    split.calibrations[n] = regression.calibration();
  }
}

}  // namespace cyclothem
