#include "models/plurigaussian/fit/latent_correlogram.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <utility>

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
  return cells / runs;
}

/// The nearest of the wells that log a cell's level, and ever fewer of those farther off: the 1st to 12th, 15th, 18th,
/// 22nd and so on. Those are the wells that will forecast it. The few deep wells of a site are seldom each other's
/// nearest among all, so what they say of the deep beds would otherwise be lost.
std::vector<NearColumn> partners_on_level(std::span<const ThresholdedLog> logs, std::span<const NearColumn> others,
                                          Index k) {
  std::vector<NearColumn> partners;
  std::size_t rank = 0;
  std::size_t next = 1;
  for (const NearColumn& other : others) {
    const std::vector<ThresholdedCell>& cells = logs[other.number].cells;
    if (k < cells.front().k || k > cells.back().k || ++rank < next) continue;
    partners.push_back(other);
    next += next < 12 ? 1 : next / 4;
  }
  return partners;
}

/// By the levels between two cells, and the class of their distance.
using LateralLags = std::map<std::pair<Index, long>, LagLikelihood>;

/// Each cell counts alike, however many partners it has.
void add_lateral_pairs(std::span<const ThresholdedLog> logs, const ThresholdedCell& cell,
                       std::span<const NearColumn> partners, const std::set<Index>& offsets, LateralLags& lags) {
  constexpr double class_ratio = 1.4;  // Between one class of distances and the next.
  const double worth = 1 / static_cast<double>(partners.size());
  for (const NearColumn& other : partners) {
    const long distance_class = std::lround(std::log(other.distance) / std::log(class_ratio));
    for (const Index offset : offsets) {
      if (const ThresholdedCell* there = cell_on_level(logs[other.number], cell.k + offset))
        lags[{std::abs(offset), distance_class}].add(cell, *there, other.distance, worth);
    }
  }
}

}  // namespace

void LagLikelihood::add(const ThresholdedCell& first, const ThresholdedCell& second, double distance, double worth) {
  static OrthantTable table;
  const auto limit = [](const ThresholdedCell& cell) { return cell.low ? cell.threshold : -cell.threshold; };
  const OrthantTable::Row& row = table(limit(first), limit(second), first.low == second.low);
  for (std::size_t node = 0; node < nodes; ++node) log_likelihood_[node] += worth * row[node];
  pairs_ += worth;
  distance_sum_ += worth * distance;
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

// The first vertical lag has the contacts, and counts in full. Every other lag meets each bed about once, so it is
// weighted down by the cells in a bed. The plain factors were set by the forecasts of the five sites in
// docs/real-wells.md.
LatentCorrelogram::LatentCorrelogram(std::span<const ThresholdedLog> logs, const Grid& grid) {
  const double bed = mean_run(logs);
  bed_thickness = bed * grid.spacing[2];
  for (Index steps = 1; steps < grid.nz() && static_cast<double>(steps) < 12 * bed; steps += 1 + steps / 2) {
    LagLikelihood& lag = lags.emplace_back();
    lag.height = static_cast<double>(steps) * grid.spacing[2];
    lag.weight = steps == 1 ? 1 : 0.3 / std::min(bed, static_cast<double>(steps));
    for (const ThresholdedLog& log : logs) {
      for (const ThresholdedCell& cell : log.cells) {
        if (const ThresholdedCell* above = cell_on_level(log, cell.k + steps)) lag.add(cell, *above, 0);
      }
    }
  }

  std::vector<double> nearest;
  LateralLags lateral;
  const std::set<Index> offsets = {0, std::lround(bed / 2), -std::lround(bed / 2), std::lround(2 * bed),
                                   -std::lround(2 * bed)};
  for (std::size_t own = 0; own < logs.size() && logs.size() > 1; ++own) {
    const std::vector<NearColumn> others = nearest_columns(grid, logs, own, logs.size(), &ThresholdedLog::column);
    nearest.push_back(others[0].distance);
    for (const ThresholdedCell& cell : logs[own].cells)
      add_lateral_pairs(logs, cell, partners_on_level(logs, others, cell.k), offsets, lateral);
  }
  well_spacing = nearest.empty() ? 0 : quantile_of(nearest, 0.5);
  for (auto& [key, lag] : lateral) {
    lag.height = static_cast<double>(key.first) * grid.spacing[2];
    lag.weight = (key.first == 0 ? 11 : 2.7) / bed;
    lags.push_back(lag);
  }
  std::erase_if(lags, [](const LagLikelihood& lag) { return lag.pairs() == 0; });
}

void LatentCorrelogram::add(const LatentCorrelogram& other) {
  lags.insert(lags.end(), other.lags.begin(), other.lags.end());
  bed_thickness = std::min(bed_thickness, other.bed_thickness);
}

}  // namespace cyclothem
