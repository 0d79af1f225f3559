#include "field/spectral/lattice_spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

/// Correlations and spectral masses under this are left out.
constexpr double negligible = 1e-6;

/// Replaces each k² by area · (1 + k²)^(−3/2) / 2π. That is RadialSpectrum's density, in vectors for the commonest
/// type.
CYCLOTHEM_VECTORIZED void exponential_densities(double area, std::span<double> values) {
  for (double& value : values) value = area / (2 * pi) / ((1 + value) * std::sqrt(1 + value));
}

}  // namespace

LatticeSpectrum::LatticeSpectrum(const Structure& structure, const Grid& grid, std::span<const Shift> views)
    : structure_(structure),
      spacing_{grid.spacing[0], grid.spacing[1]},
      cells_{grid.nx(), grid.ny()},
      radial_(radial_spectrum(structure.lateral)),
      area_(structure.scale[0] * structure.scale[1] / (spacing_[0] * spacing_[1])) {
  const double cosine = std::cos(structure.angle);
  const double sine = std::sin(structure.angle);
  axes_ = {Shift{structure.scale[0] * cosine / spacing_[0], structure.scale[0] * sine / spacing_[1]},
           Shift{-structure.scale[1] * sine / spacing_[0], structure.scale[1] * cosine / spacing_[1]}};
  for (const Shift& view : views) views_.push_back({view[0] / spacing_[0], view[1] / spacing_[1]});
  close_gaps(0);
  close_gaps(1);
}

double LatticeSpectrum::extent(int axis) const { return std::hypot(axes_[0][axis], axes_[1][axis]); }

// The frequencies grow with the span of the views, so a gap that no correlation crosses need not be its full width.
void LatticeSpectrum::close_gaps(int axis) {
  const double enough = static_cast<double>(cells_[axis]) + extent(axis) * structure_.lateral.reach(negligible) + 1;
  std::vector<double*> order;
  order.reserve(views_.size());
  for (Shift& view : views_) order.push_back(&view[axis]);
  std::ranges::sort(order, {}, [](const double* shift) { return *shift; });
  for (std::size_t n = 1; n < order.size(); ++n) {
    const double spare = std::max(std::floor(*order[n] - *order[n - 1] - enough), 0.0);
    for (std::size_t later = n; later < order.size(); ++later) *order[later] -= spare;
  }
}

double LatticeSpectrum::correlation(double along_x, double along_y) const {
  return structure_.lateral_at(along_x * spacing_[0], along_y * spacing_[1]);
}

void LatticeSpectrum::densities(std::span<const double> along_x, double along_y, std::span<double> result) const {
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = square(axes_[0][0] * along_x[i] + axes_[0][1] * along_y) +
                square(axes_[1][0] * along_x[i] + axes_[1][1] * along_y);
  }
  if (structure_.lateral.type == CorrelationType::exponential) return exponential_densities(area_, result);
  for (double& value : result) value = area_ * radial_.density(std::sqrt(value));
}

// The nodes are even steps of count(ω) = period · ω / 2π + crowding · asinh(ω / peak). The first term keeps the
// field's copies out of the grid. The second resolves a peak narrower than those steps, which is what a correlation
// longer than the grid has; the midpoint rule converges exponentially under such a smooth map.
struct LatticeSpectrum::Spacing {
  double period = 0;
  double crowding = 0;
  double peak = 0;
  double highest = 0;

  [[nodiscard]] double count(double frequency) const {
    return period * frequency / (2 * pi) + crowding * std::asinh(frequency / peak);
  }
  [[nodiscard]] double nodes() const { return std::ceil(count(highest)); }
};

LatticeSpectrum::Spacing LatticeSpectrum::spacing_of(int axis, int refinement) const {
  const double finer = std::pow(1.5, refinement);
  const auto [least, most] = std::ranges::minmax(views_, {}, [&](const Shift& view) { return view[axis]; });
  const double span = static_cast<double>(cells_[axis] - 1) + most[axis] - least[axis];
  const double highest_wave =
      std::exp(bisect(-20, 40, [&](double log_k) { return radial_.tail(std::exp(log_k)) < negligible / 10; }));
  const double highest = std::min(pi, highest_wave * extent(1 - axis) / area_);

  // A turned ellipse puts a ridge across the axes, which is sharp far from the origin too.
  const double skew = std::abs(axes_[0][0] * axes_[0][1] + axes_[1][0] * axes_[1][1]) / area_;
  const double peak = 2 / (structure_.lateral.range() * extent(axis));
  // 5 and 1.1 meet the tolerance in most cases without refinement, which checks them and mends the rest.
  const Spacing crowded{span + 5 * finer, 1.1 * finer * std::hypot(1, skew), peak, highest};
  const Spacing even{span + 1 + extent(axis) * structure_.lateral.reach(negligible), 0, peak, highest};
  return even.count(highest) <= crowded.count(highest) ? even : crowded;
}

double LatticeSpectrum::frequency_count(int axis) const { return spacing_of(axis, 0).nodes(); }

FrequencyAxis LatticeSpectrum::frequencies(std::span<const LatticeSpectrum> spectra, int axis, int refinement) {
  Spacing spacing = spectra.front().spacing_of(axis, refinement);
  for (const LatticeSpectrum& spectrum : spectra.subspan(1)) {
    const Spacing own = spectrum.spacing_of(axis, refinement);
    spacing = {std::max(spacing.period, own.period), std::max(spacing.crowding, own.crowding),
               std::min(spacing.peak, own.peak), std::max(spacing.highest, own.highest)};
  }
  const double highest = spacing.highest;
  const double step = spacing.count(highest) / spacing.nodes();
  FrequencyAxis result{{}, {}, highest < pi ? 0 : 2 + 2 * refinement};
  for (Index node = 0; node < static_cast<Index>(spacing.nodes()); ++node) {
    const double wanted = (static_cast<double>(node) + 0.5) * step;
    const auto is_past = [&](double log_part) { return spacing.count(highest * std::exp(log_part)) > wanted; };
    const double at = highest * std::exp(bisect(-100, 0, is_past));
    result.at.push_back(at);
    result.width.push_back(step / (spacing.period / (2 * pi) + spacing.crowding / std::hypot(at, spacing.peak)));
  }
  return result;
}

std::array<double, 2> LatticeSpectrum::far_mass(const std::array<FrequencyAxis, 2>& axes) const {
  constexpr int directions = 512;  // Of a midpoint rule over half a turn.
  std::array<double, 2> mass{};
  for (int n = 0; n < directions; ++n) {
    const double along = std::cos(pi * (n + 0.5) / directions);
    const double across = std::sin(pi * (n + 0.5) / directions);
    std::array<double, 2> exit{};  // The wave number at which this direction passes each axis' last alias.
    for (int axis = 0; axis < 2; ++axis) {
      const double rate = std::abs(along * axes_[1][1 - axis] - across * axes_[0][1 - axis]) / area_;
      exit[axis] = (2 * axes[axis].aliases + 1) * pi / rate;
    }
    const int first = exit[0] < exit[1] ? 0 : 1;
    if (axes[first].aliases > 0) mass[first] += radial_.tail(exit[first]) / directions;
  }
  return mass;
}

}  // namespace cyclothem
