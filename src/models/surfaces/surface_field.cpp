#include "models/surfaces/surface_field.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/fingerprint.hpp"
#include "models/surfaces/harmonics_pool.hpp"

namespace cyclothem {
namespace {

Matrix<double> number_or_raster(double number, const std::filesystem::path& file, double least,
                                const Setting& setting) {
  if (file.empty()) return {1, 1, number};
  Matrix<double> values = setting.read_raster(file);
  if (std::ranges::min(values.values()) < least) {
    throw InputError({file.string()}, least > 0 ? "lengths must be above 0" : "variances must be at least 0");
  }
  return values;
}

double value_at(const Matrix<double>& values, Index column) {
  return values.values()[values.values().size() == 1 ? 0 : column];
}

/// The lengths at which stationary fields are drawn: even steps of the logarithm, from the least in a raster to the
/// greatest. They are at most a factor of 1.5 apart, unless that takes more than nine, since each costs a field.
struct LengthKnots {
  explicit LengthKnots(const Matrix<double>& lengths) {
    const auto [least, most] = std::ranges::minmax(lengths.values());
    lowest = least;
    count = 1 + static_cast<int>(std::ceil(std::min(std::log(most / least) / std::log(1.5), 8.0)));
    step = count > 1 ? std::log(most / least) / (count - 1) : 1;
  }

  [[nodiscard]] double length(double knot) const { return lowest * std::exp(knot * step); }
  /// The knot's hat function at a length. The knots' shares sum to 1.
  [[nodiscard]] double share(int knot, double of) const {
    return std::max(1 - std::abs(std::log(of / lowest) / step - knot), 0.0);
  }

  double lowest = 1;
  double step = 1;
  int count = 1;
};

}  // namespace

SurfaceField::SurfaceField(const SurfaceCovarianceSpec& spec, const Setting& setting, HarmonicsPool* pool)
    : grid_(setting.grid()) {
  double largest_variance = -1;
  for (const SurfaceStructureSpec& one : spec) add_parts(one, setting, pool, largest_variance);
}

void SurfaceField::add_parts(const SurfaceStructureSpec& spec, const Setting& setting, HarmonicsPool* pool,
                             double& largest_variance) {
  const Matrix<double> variance = number_or_raster(spec.structure.variance, spec.variance_file, 0, setting);
  const Matrix<double> along = number_or_raster(spec.structure.lengths[0], spec.length_files[0], 1e-15, setting);
  const Matrix<double> across = number_or_raster(spec.structure.lengths[1], spec.length_files[1], 1e-15, setting);
  const std::array<LengthKnots, 2> knots = {LengthKnots(along), LengthKnots(across)};
  const auto structure_at = [&](double first, double second) {
    StructureSpec own = spec.structure;
    own.lengths = {knots[0].length(first), knots[1].length(second), 1};
    return make_covariance({own}).front();
  };
  const bool varies = std::max({variance.values().size(), along.values().size(), across.values().size()}) > 1;
  for (int n = 0; n < knots[0].count * knots[1].count; ++n) {
    const int first = n % knots[0].count;
    const int second = n / knots[0].count;
    Matrix<double> weights(varies ? grid_.ny() : 1, varies ? grid_.nx() : 1);
    for (Index c = 0; c < std::ssize(weights.values()); ++c) {
      weights.values()[c] = std::sqrt(value_at(variance, c) * knots[0].share(first, value_at(along, c)) *
                                      knots[1].share(second, value_at(across, c)));
    }
    if (std::ranges::max(weights.values()) == 0) continue;
    const Structure structure = structure_at(first, second);
    parts_.push_back(
        {structure,
         std::move(weights),
         pool != nullptr ? pool->lend(structure, grid_) : std::make_shared<GaussianSurfaces>(structure, grid_),
         {}});
  }
  if (std::ranges::max(variance.values()) <= largest_variance) return;
  largest_variance = std::ranges::max(variance.values());
  kriging_structure_ = structure_at((knots[0].count - 1) / 2.0, (knots[1].count - 1) / 2.0);
  const CorrelationFunction exponential{CorrelationType::exponential};
  for (double& scale : kriging_structure_.scale) scale *= kriging_structure_.lateral.range() / exponential.range();
  kriging_structure_.lateral = exponential;
}

double SurfaceField::memory(Index count) const {
  double bytes = 12 * static_cast<double>(count * Tiling(grid_).largest().columns());
  for (const Part& part : parts_)
    bytes += part.surfaces->memory(count) + 8 * static_cast<double>(part.weights.values().size());
  return bytes;
}

std::uint64_t SurfaceField::fingerprint() const {
  Fingerprint hash;
  for (const Part& part : parts_)
    hash.add_rounded(part.weights.values())
        .add_rounded(std::array{part.structure.lateral_at(grid_.spacing[0], grid_.spacing[1])});
  return hash.value();
}

double SurfaceField::deviation(const Column& column) const {
  return std::sqrt(std::accumulate(parts_.begin(), parts_.end(), 0.0,
                                   [&](double sum, const Part& part) { return sum + square(part.weight(column)); }));
}

double SurfaceField::increment_deviation(const Column& from, const Column& to) const {
  const Point lag = grid_.lag(from, to);
  double variance = 0;
  for (const Part& part : parts_) {
    variance += square(part.weight(from) - part.weight(to)) +
                2 * part.weight(from) * part.weight(to) * (1 - part.structure.lateral_at(lag[0], lag[1]));
  }
  return std::sqrt(std::max(variance, 0.0));
}

void SurfaceField::prepare() {
  for (Part& part : parts_) part.surfaces->prepare();
}

void SurfaceField::draw(const RandomStream& stream, Index count) {
  count_ = count;
  for (std::size_t n = 0; n < parts_.size(); ++n) parts_[n].state = {stream.child(n), count};
}

Matrix<float> SurfaceField::on_tile(const Tile& tile) {
  Matrix<float> sum(count_, tile.columns());
  Matrix<float> values;
  std::vector<float> weights(tile.columns());
  for (Part& part : parts_) {
    if (count_ == 0) break;
    part.surfaces->evaluate(part.state, tile, values);
    for (Index c = 0; c < tile.columns(); ++c) weights[c] = static_cast<float>(part.weight(tile.column(c)));
    for (Index n = 0; n < count_; ++n) {
      for (Index c = 0; c < tile.columns(); ++c) sum(n, c) += weights[c] * values(n, c);
    }
  }
  return sum;
}

Matrix<double> SurfaceField::at_columns(std::span<const Column> columns) {
  Matrix<double> sum(count_, std::ssize(columns));
  for (Part& part : parts_) {
    const Matrix<double> values = part.surfaces->at_columns(part.state, columns);
    for (Index n = 0; n < std::ssize(sum.values()); ++n)
      sum.values()[n] += part.weight(columns[n % sum.columns()]) * values.values()[n];
  }
  return sum;
}

}  // namespace cyclothem
