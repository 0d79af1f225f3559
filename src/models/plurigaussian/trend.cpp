#include "models/plurigaussian/trend.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/fingerprint.hpp"
#include "core/shares.hpp"
#include "grid/cube_name.hpp"
#include "linalg/cholesky.hpp"
#include "models/plurigaussian/covariates.hpp"
#include "models/plurigaussian/probit_trend.hpp"
#include "models/plurigaussian/proportion_curve.hpp"

namespace cyclothem {
namespace {

/// Returns the sum that the row had, without its negative values.
double clip_and_normalize(std::span<double> row) {
  for (double& value : row) value = std::max(value, 0.0);
  return scale_to_one(row);
}

/// At a well the proportions are the mean of the curve's and the well's own (Le Blévec et al.). Their departure from
/// the curve is kriged with a Gaussian covariance, so the curve is what remains far from all wells.
class KrigedTrend {
 public:
  KrigedTrend(Matrix<double> curve, std::span<const LoggedCell> logged, const Grid& grid, double scale)
      : curve_(std::move(curve)), grid_(grid), scale_(scale) {
    const std::vector<std::span<const LoggedCell>> logs = by_column(logged);
    const Index n = std::ssize(logs);
    for (const auto& cells : logs) wells_.push_back(cells.front().column);
    Matrix<double> system(n, n);
    weights_ = Matrix<double>(curve_.columns() + 1, n, 1.0);
    for (Index a = 0; a < n; ++a) {
      for (Index b = 0; b < n; ++b) system(a, b) = correlation(wells_[a], wells_[b]);
      // A log of few beds tells its proportions poorly. This noise also keeps the smooth kriging from overshooting.
      double beds = 1;
      for (std::size_t c = 1; c < logs[a].size(); ++c)
        beds += logs[a][c].label.facies != logs[a][c - 1].label.facies ? 1 : 0;
      system(a, a) += 1 / beds;
      const std::vector<double> own = facies_shares(logs[a], curve_.columns());
      for (Index f = 0; f < curve_.columns(); ++f) weights_(f, a) = own[f];
    }
    Cholesky(std::move(system)).solve(weights_.view());
  }

  Matrix<double> operator()(const Tile& tile) const {
    const Index facies = curve_.columns();
    Matrix<double> result(grid_.nz() * tile.columns(), facies);
    for (Index offset = 0; offset < tile.columns(); ++offset) {
      std::vector<double> kriged(facies + 1);  // The wells' own proportions, and then the sum of the weights.
      for (Index w = 0; w < std::ssize(wells_); ++w) {
        const double near = correlation(wells_[w], tile.column(offset));
        for (Index f = 0; f <= facies; ++f) kriged[f] += near * weights_(f, w);
      }
      for (Index k = 0; k < grid_.nz(); ++k) {
        const std::span<double> cell = result.row(k * tile.columns() + offset);
        for (Index f = 0; f < facies; ++f) cell[f] = curve_(k, f) + (kriged[f] - kriged[facies] * curve_(k, f)) / 2;
        clip_and_normalize(cell);
      }
    }
    return result;
  }

 private:
  [[nodiscard]] double correlation(const Column& a, const Column& b) const {
    return std::exp(-square(grid_.distance(a, b) / scale_));
  }

  Matrix<double> curve_;
  Grid grid_;
  double scale_;
  std::vector<Column> wells_;
  Matrix<double> weights_;
};

Trend split_trend(const TrendSpec& spec, const Setting& setting) {
  const std::vector<TrendSplit>& splits = spec.splits;
  const auto on_tile = [splits, covariates = Covariates(spec, setting), &setting](const Tile& tile) {
    Matrix<float> predictors;
    split_predictors(splits, setting.frame, tile, predictors);
    covariates.calibrate(splits, tile, predictors);
    return split_proportions(splits, predictors, std::ssize(setting.names.facies));
  };
  const bool by_level =
      setting.frame.layering() == Layering::horizontal && std::ranges::all_of(splits, [](const TrendSplit& split) {
        const std::vector<Curve>& curves = split.probit.curves;
        return split.calibrations.empty() && split.probit.map.x.empty() &&
               std::ranges::all_of(curves, [&](const Curve& curve) {
                 return curve.at.empty() || &curve == &curves[TrendCovariate::elevation];
               });
      });
  return by_level ? Trend(on_tile({})) : Trend(on_tile);
}

Trend cube_trend(const std::filesystem::path& path, const Setting& setting) {
  return Trend([path, &setting, read = setting.open_cube(path)](const Tile& tile) {
    const std::vector<float> cube = read(tile);
    Matrix<double> result(setting.grid().nz() * tile.columns(), std::ssize(setting.names.facies));
    for (Index cell = 0; cell < result.rows(); ++cell) {
      const std::span<double> row = result.row(cell);
      for (Index f = 0; f < result.columns(); ++f) row[f] = cube[f * result.rows() + cell];
      const bool negative = std::ranges::any_of(row, [](double value) { return value < -1e-6; });
      if (std::abs(clip_and_normalize(row) - 1) <= 0.02 && !negative) continue;
      const Column column = tile.column(cell % tile.columns());
      const Index k = cell / tile.columns();
      if (setting.frame.active(column).holds(k)) {
        throw InputError(
            {path.string()},
            fmt::format("/probability at z {}, y {}, x {} must be at least 0 and sum to 1", k, column.j, column.i));
      }
      std::ranges::fill(row, 0.0);
      row[0] = 1;
    }
    return result;
  });
}

}  // namespace

bool Trend::constant() const {
  return !on_tile_ &&
         std::equal(curve_.values().begin() + curve_.columns(), curve_.values().end(), curve_.values().begin());
}

Matrix<double> Trend::on_tile(const Tile& tile) const {
  if (on_tile_) return on_tile_(tile);
  Matrix<double> values(curve_.rows() * tile.columns(), curve_.columns());
  for (Index cell = 0; cell < values.rows(); ++cell)
    std::ranges::copy(curve_.row(cell / tile.columns()), values.row(cell).begin());
  return values;
}

std::uint64_t Trend::fingerprint(const Grid& grid) const {
  Fingerprint hash;
  if (!on_tile_) return hash.add_rounded(curve_.values()).value();
  const Tiling tiling(grid);
  for (Index n = 0; n < tiling.count(); ++n) hash.add_rounded(on_tile_(tiling[n]).values());
  return hash.value();
}

Matrix<double> Trend::at(std::span<const LoggedCell> cells) const {
  Matrix<double> shares;
  for (const std::span<const LoggedCell> log : by_column(cells)) {
    const Matrix<double> column = in_column(log.front().column);
    if (shares.rows() == 0) shares = {std::ssize(cells), column.columns()};
    for (const LoggedCell& cell : log) std::ranges::copy(column.row(cell.k), shares.row(&cell - cells.data()).begin());
  }
  return shares;
}

Matrix<double> smoothed_proportion_curve(std::span<const LoggedCell> cells, const Grid& grid, Index facies,
                                         double window) {
  Matrix<double> counts(grid.nz(), facies);
  for (const LoggedCell& cell : cells) ++counts(cell.k, cell.label.facies);
  const double half = std::clamp(window / grid.spacing[2] / 2, 0.5, static_cast<double>(grid.nz()));
  Matrix<double> curve(grid.nz(), facies);
  std::vector<Index> known;
  for (Index k = 0; k < grid.nz(); ++k) {
    const Index reach = std::lround(half);
    for (Index other = std::max<Index>(k - reach, 0); other <= std::min(k + reach, grid.nz() - 1); ++other) {
      const double inside = std::min(half + 0.5 - static_cast<double>(std::abs(other - k)), 1.0);
      for (Index f = 0; f < facies; ++f) curve(k, f) += inside * counts(other, f);
    }
    if (clip_and_normalize(curve.row(k)) > 0) known.push_back(k);
  }
  for (Index k = 0, n = 0; k < grid.nz(); ++k) {
    while (n + 1 < std::ssize(known) && known[n + 1] - k < k - known[n]) ++n;
    if (known[n] != k) std::ranges::copy(curve.row(known[n]), curve.row(k).begin());
  }
  return curve;
}

Trend moving_average_trend(std::span<const LoggedCell> cells, const Grid& grid, Index facies, double window,
                           double scale) {
  Matrix<double> curve = smoothed_proportion_curve(cells, grid, facies, window);
  return scale > 0 ? Trend(KrigedTrend(std::move(curve), cells, grid, scale)) : Trend(std::move(curve));
}

Trend constant_trend(std::span<const double> proportions, const Grid& grid) {
  Matrix<double> curve(grid.nz(), std::ssize(proportions));
  for (Index k = 0; k < grid.nz(); ++k) {
    std::ranges::copy(proportions, curve.row(k).begin());
    clip_and_normalize(curve.row(k));
  }
  return Trend(curve);
}

Trend make_trend(const PlurigaussianSpec& spec, const Setting& setting) {
  const Grid& grid = setting.grid();
  const Index facies = std::ssize(setting.names.facies);
  if (!spec.trend) return constant_trend(spec.proportions, grid);
  const auto& [file, smoothing, scale, splits, is_auto, covariates] = *spec.trend;
  if (!splits.empty()) return split_trend(*spec.trend, setting);
  if (file.empty()) {
    if (setting.cells.empty()) throw InputError(spec.where, "model.trend comes from the wells, but the study has none");
    return moving_average_trend(setting.cells, grid, facies, smoothing, scale);
  }
  if (is_cube_name(file)) return cube_trend(file, setting);
  return Trend(parse_proportion_curve(read_text_file(file), grid, setting.names.facies));
}

}  // namespace cyclothem
