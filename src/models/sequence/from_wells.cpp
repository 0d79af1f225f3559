#include "models/sequence/from_wells.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "core/limits.hpp"
#include "core/quantile.hpp"
#include "core/text.hpp"
#include "models/sequence/parent.hpp"

namespace cyclothem {
namespace {

/// Half the median distance to the nearest well. A lone well has none, and takes a twentieth of the grid.
double default_scale_min(std::span<const WellBeds> wells, const Grid& grid) {
  if (wells.size() < 2) return std::max(grid.length(0), grid.length(1)) / 20;
  std::vector<double> nearest(wells.size(), infinity);
  for (std::size_t a = 0; a < wells.size(); ++a) {
    for (std::size_t b = 0; b < wells.size(); ++b) {
      if (a != b) nearest[a] = std::min(nearest[a], grid.distance(wells[a].column, wells[b].column));
    }
  }
  return quantile_of(nearest, 0.5) / 2;
}

/// Ten mean beds. Outcrops alone show none, and take the grid's height.
double default_mu_max(std::span<const WellBeds> wells, const Grid& grid) {
  double sum = 0;
  double count = 0;
  for (const WellBeds& well : wells) {
    for (const WellBeds::Bed& bed : well.beds) {
      sum += bed.thickness;
      count += bed.thickness > 0 ? 1 : 0;
    }
  }
  return count > 0 ? 10 * sum / count : grid.length(2);
}

}  // namespace

void take_from_wells(SequenceSpec& spec, const Setting& setting) {
  Log silent;
  const std::vector<WellBeds> wells = find_well_beds(spec, setting, silent);
  if (wells.empty()) {
    if (spec.parent.empty() || spec.has_auto_smoothness() || spec.any_layer(&LayerSpec::infers_any)) {
      throw InputError(spec.where,
                       "without wells, a sequence needs its parent, its smoothness, and under layers the presence, mu, "
                       "beta and scale of each facies, with any angle and the coefficients of any covariates");
    }
    return;
  }
  if (spec.parent.empty()) {
    std::vector<std::vector<int>> logs(wells.size());
    for (std::size_t n = 0; n < wells.size(); ++n) {
      for (const WellBeds::Bed& bed : wells[n].beds) logs[n].push_back(bed.facies);
    }
    const bool too_long = std::ranges::any_of(logs, [](const auto& log) { return log.size() > limits::layers; });
    if (!too_long) spec.parent = shortest_parent(std::move(logs));
    if (too_long || spec.parent.size() > limits::layers)
      throw InputError(
          spec.where,
          fmt::format("the logs need a parent of over {} layers; group their facies, or model a shorter depth",
                      limits::layers));
  }
  require_parent_fits(wells, spec.parent, setting.names.facies);
  const auto rounded = [](double value) { return round_to_digits(value, 4); };
  if (std::isnan(spec.scale_min) && spec.any_layer(&LayerSpec::infers_covariance))
    spec.scale_min = rounded(default_scale_min(wells, setting.grid()));
  if (std::isnan(spec.mu_max) && spec.infers(&LayerSpec::mu))
    spec.mu_max = rounded(default_mu_max(wells, setting.grid()));
}

}  // namespace cyclothem
