#include "models/surfaces/from_wells.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/limits.hpp"
#include "models/surfaces/events.hpp"
#include "models/surfaces/ranked_surfaces.hpp"

namespace cyclothem {
namespace {

/// [below, above], over the logged cells that lie one on another.
Matrix<double> count_vertical_transitions(const Setting& setting) {
  Matrix<double> counts(std::ssize(setting.names.facies), std::ssize(setting.names.facies));
  for (std::size_t n = 1; n < setting.cells.size(); ++n) {
    const LoggedCell& below = setting.cells[n - 1];
    const LoggedCell& above = setting.cells[n];
    if (below.column == above.column && below.k + 1 == above.k) ++counts(below.label.facies, above.label.facies);
  }
  return counts;
}

/// Transition probabilities between regions, [below, above]. A log does not show one region on another of the same
/// facies, so the diagonal is the proportion, as under independence. The rest of a row follows the logged contacts,
/// with a pseudocount of the proportions so that an unseen contact stays possible.
Matrix<double> transitions_of(Matrix<double> counts, const std::vector<double>& proportions) {
  for (Index below = 0; below < counts.rows(); ++below) {
    for (Index above = 0; above < counts.rows(); ++above)
      counts(below, above) = above == below ? 0 : counts(below, above) + proportions[above];
    const double contacts = std::accumulate(counts.row(below).begin(), counts.row(below).end(), 1e-300);
    for (double& share : counts.row(below)) share *= (1 - proportions[below]) / contacts;
    counts(below, below) = proportions[below];
  }
  return counts;
}

/// The probability that a surface passes between a cell and the one above it, by Monte Carlo on single columns. The
/// streams are fixed, so the count that comes of it does not depend on the study's seed.
double crossing_share(Index count, double deviation, double erosion, const Setting& setting) {
  constexpr Index columns = 16;  // With the histories, 192 columns: a count to within a few percent.
  constexpr int histories = 12;
  const Bounds extent = setting.extent();
  const double cell = setting.grid().spacing[2];
  double crossings = 0;
  for (int history = 0; history < histories; ++history) {
    const RandomStream stream(history);
    const std::vector<Event> events = draw_events(draw_means(count, extent.lower, extent.upper, stream.child("means")),
                                                  erosion, stream.child("events"));
    Matrix<float> elevations(std::ssize(events), columns);
    stream.normals(elevations.values());
    for (Index n = 0; n < std::ssize(elevations.values()); ++n) {
      elevations.values()[n] = static_cast<float>(events[n / columns].mean + deviation * elevations.values()[n]);
    }
    const Matrix<float> surfaces = stack_events(events, elevations);
    for (Index n = 0; n < std::ssize(surfaces.values()); ++n) {
      const float level = surfaces.values()[n];
      const bool new_step =
          n < columns || std::floor(level / cell) != std::floor(surfaces.values()[n - columns] / cell);
      crossings += new_step && level > extent.lower && level < extent.upper ? 1 : 0;
    }
  }
  return crossings / (columns * histories) * cell / (extent.upper - extent.lower);
}

/// Matches a moment: the first count, in steps of 15 %, at which crossing_share · (1 − Σ p²) reaches the logs' share of
/// vertical pairs that are contacts. The search stops at ten surfaces for each level of the grid, or at the limit.
Index count_for_logs(const SurfacesSpec& spec, const Matrix<double>& counts, const Setting& setting) {
  const double all = std::accumulate(counts.values().begin(), counts.values().end(), 0.0);
  if (all == 0) throw InputError(spec.where, "model.count is auto, but no well logs one cell above another");
  double contacts = all;
  double visible = 1;  // The probability that the facies on the two sides of a surface differ.
  for (Index f = 0; f < counts.rows(); ++f) {
    contacts -= counts(f, f);
    visible -= square(spec.proportions[f]);
  }
  const double deviation = SurfaceField(covariance_at_rank(spec.covariance, spec.last_covariance, 0.5), setting)
                               .deviation(setting.cells.front().column);
  const auto enough = [&](double count) {
    return crossing_share(std::lround(count), deviation, spec.erosion, setting) * visible >= contacts / all;
  };
  double count = 2;
  while (count < std::min<double>(limits::surfaces, 10 * static_cast<double>(setting.grid().nz())) / 1.15 &&
         !enough(count))
    count *= 1.15;
  return std::lround(count);
}

}  // namespace

void take_from_wells(SurfacesSpec& spec, const Setting& setting) {
  const bool needs_count = spec.count_is_auto() && !spec.has_image;
  if (setting.cells.empty() && (needs_count || spec.proportions.empty() || spec.transitions_from_wells)) {
    throw InputError(spec.where,
                     "the count, the proportions and any transitions must be given, since there are no logged cells to "
                     "take them from");
  }
  if (spec.proportions.empty()) spec.proportions = facies_shares(setting.cells, setting.names.facies.size());
  const Matrix<double> counts = count_vertical_transitions(setting);
  if (std::exchange(spec.transitions_from_wells, false)) spec.transitions = transitions_of(counts, spec.proportions);
  if (needs_count && open_values(spec).empty()) spec.count = count_for_logs(spec, counts, setting);
}

}  // namespace cyclothem
