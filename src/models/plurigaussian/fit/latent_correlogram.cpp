#include "models/plurigaussian/fit/latent_correlogram.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/matrix.hpp"
#include "core/quantile.hpp"
#include "core/special.hpp"
#include "grid/nearest_columns.hpp"

namespace cyclothem {
namespace {

constexpr auto last_node = static_cast<double>(LagLikelihood::nodes - 1);

/// The chance of a contact is in proportion to the arc cosine of the correlation, so the nodes are even in that angle's
/// root: they crowd near 1, where the likelihood changes fastest.
constexpr double least_root = 0.12;
const double most_root = std::sqrt(pi / 2);

double correlation_at(std::size_t node) {
  return std::cos(square(std::lerp(least_root, most_root, static_cast<double>(node) / last_node)));
}

/// log Φ₂(a, b; ±ρ) at each node, with the limits rounded to a tenth.
class OrthantTable {
 public:
  using Row = std::array<float, LagLikelihood::nodes>;

  const Row& operator()(double a, double b, bool alike) {
    const Index first = position(std::min(a, b));
    const Index second = position(std::max(a, b));
    std::optional<Row>& row = rows_(first, 2 * second + (alike ? 1 : 0));
    if (!row)
      row = compute(static_cast<double>(first - reach) * step, static_cast<double>(second - reach) * step, alike);
    return *row;
  }

 private:
  static constexpr double step = 0.1;  // Rounding a threshold to this moves a share by at most 0.02.
  static constexpr Index reach = 40;   // Steps: four standard deviations.
  /// This share of the pairs is taken to be independent, so that one that the trend all but forbids cannot decide.
  static constexpr double stray_share = 0.001;

  static Index position(double limit) {
    return reach + std::lround(std::clamp(limit / step, -1.0 * reach, 1.0 * reach));
  }

  static Row compute(double a, double b, bool alike) {
    Row row{};
    for (std::size_t node = 0; node < row.size(); ++node) {
      const double joint = std::max(bivariate_normal_cdf(a, b, (alike ? 1 : -1) * correlation_at(node)), 0.0);
      row[node] = static_cast<float>(std::log(joint + stray_share * normal_cdf(a) * normal_cdf(b)));
    }
    return row;
  }

  Matrix<std::optional<Row>> rows_{2 * reach + 1, 4 * reach + 2};
};

/// Null if the log has none on that level.
const ThresholdedCell* cell_on_level(const ThresholdedLog& log, Index k) {
  if (k < log.cells.front().k || k > log.cells.back().k) return nullptr;
  const auto found = std::ranges::lower_bound(log.cells, k, {}, &ThresholdedCell::k);
  return found->k == k ? &*found : nullptr;
}

/// In cells.
double mean_run(std::span<const ThresholdedLog> logs) {
  double cells = 0;
  double runs = 0;
  for (const ThresholdedLog& log : logs) {
    for (std::size_t n = 0; n < log.cells.size(); ++n, ++cells)
      runs += n == 0 || log.cells[n].low != log.cells[n - 1].low ? 1 : 0;
  }
  return runs > 0 ? cells / runs : 1;
}

}  // namespace

void LagLikelihood::add(const ThresholdedCell& first, const ThresholdedCell& second) {
  static OrthantTable table;
  const auto limit = [](const ThresholdedCell& cell) { return cell.low ? cell.threshold : -cell.threshold; };
  const OrthantTable::Row& row = table(limit(first), limit(second), first.low == second.low);
  for (std::size_t node = 0; node < nodes; ++node) log_likelihood_[node] += row[node];
}

// The cubic through the four nearest nodes.
double LagLikelihood::operator()(double correlation) const {
  const double root = std::sqrt(std::acos(std::clamp(correlation, 0.0, 1.0)));
  const double place = std::max((root - least_root) / (most_root - least_root), 0.0) * last_node;
  const double first = std::clamp(std::floor(place) - 1, 0.0, last_node - 3);
  const double* at = &log_likelihood_[static_cast<std::size_t>(first)];
  const double u = place - first;
  return weight *
         (-at[0] * (u - 1) * (u - 2) * (u - 3) + 3 * at[1] * u * (u - 2) * (u - 3) - 3 * at[2] * u * (u - 1) * (u - 3) +
          at[3] * u * (u - 1) * (u - 2)) /
         6;
}

// The first lag has the contacts, and counts in full. Every other lag meets each bed about once, so it is weighted
// down by the cells in a bed, and by 0.3 because the lags repeat each other.
void LatentCorrelogram::add(std::span<const ThresholdedLog> logs, const Grid& grid) {
  const double bed = mean_run(logs);
  bed_thickness = std::min(bed_thickness, bed * grid.spacing[2]);
  for (Index steps = 1; steps < grid.nz() && static_cast<double>(steps) < 12 * bed; steps += 1 + steps / 2) {
    LagLikelihood& lag = lags.emplace_back();
    lag.height = static_cast<double>(steps) * grid.spacing[2];
    lag.weight = steps == 1 ? 1 : 0.3 / std::min(bed, static_cast<double>(steps));
    for (const ThresholdedLog& log : logs) {
      for (const ThresholdedCell& cell : log.cells) {
        if (const ThresholdedCell* above = cell_on_level(log, cell.k + steps)) lag.add(cell, *above);
      }
    }
  }
  if (logs.size() < 2) return;
  std::vector<double> nearest(logs.size());
  for (std::size_t own = 0; own < logs.size(); ++own)
    nearest[own] = nearest_columns(grid, logs, own, 1, &ThresholdedLog::column)[0].distance;
  well_spacing = quantile_of(nearest, 0.5);
}

}  // namespace cyclothem
