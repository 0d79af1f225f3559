#include "commands/init/draft_grid.hpp"
#include "core/quantile.hpp"
#include "field/kriging/scattered.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

namespace cyclothem {
namespace {

// With these, 40 realizations take well under a minute on two cores.
constexpr double most_levels = 600;
constexpr double most_logged_cells = 16'000;
constexpr double most_cells = 5e6;

/// The nearest of 1, 2, 2.5 and 5 times a power of ten that is not smaller.
double round_up(double length) {
  const double power = std::pow(10, std::floor(std::log10(length)));
  for (const double factor : {1.0, 2.0, 2.5, 5.0}) {
    if (factor * power >= length * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

struct LoggedBeds {
  std::vector<double> thicknesses;
  std::vector<double> contacts;  ///< Their elevations.
};

LoggedBeds logged_beds(const Wells& wells) {
  LoggedBeds beds;
  for (const Well& well : wells.wells) {
    for (std::size_t n = 0; n < well.segments.size(); ++n) {
      const Segment& segment = well.segments[n];
      if (!segment.label.logged()) continue;
      if (n == 0 || segment.label != well.segments[n - 1].label) {
        beds.thicknesses.push_back(0);
        beds.contacts.push_back(segment.top[2]);
      }
      beds.thicknesses.back() += std::abs(segment.top[2] - segment.base[2]);
    }
  }
  return beds;
}

/// A bed thinner than a cell holds a cell's centre with the chance of their ratio. Cells get thicker for as long as
/// they keep 95 % of the beds, and have four to the median one. Few logs can afford eight, which place the contacts
/// of continuous beds better between the wells.
double cell_height(std::vector<double> beds, double height) {
  std::ranges::sort(beds);
  const double logged = std::reduce(beds.begin(), beds.end());
  double cell = round_up(std::max(height / most_levels, logged / most_logged_cells));
  if (beds.empty()) return round_up(height / 100);
  const auto keeps_beds = [&](double thicker) {
    const double kept = std::accumulate(beds.begin(), beds.end(), 0.0,
                                        [&](double sum, double bed) { return sum + std::min(bed / thicker, 1.0); });
    const double in_median = logged / cell <= most_logged_cells / 4 ? 8 : 4;
    return kept >= 0.95 * static_cast<double>(beds.size()) && in_median * thicker <= beds[beds.size() / 2] &&
           40 * thicker <= height;
  };
  while (keeps_beds(round_up(1.1 * cell))) cell = round_up(1.1 * cell);
  return cell;
}

/// The median distance from a log to the nearest other.
double well_spacing(const Wells& wells) {
  std::vector<Point> heads;
  for (const Well& well : wells.wells) {
    if (!well.segments.empty()) heads.push_back(well.segments.front().top);
  }
  std::ranges::sort(heads);
  std::vector<double> distances;
  for (const Point& head : heads) {
    double& distance = distances.emplace_back();
    for (const Point& near : nearest_points(heads, head[0], head[1], 2))
      distance = std::max(distance, std::hypot(near[0] - head[0], near[1] - head[1]));
  }
  return distances.empty() ? 0 : quantile_of(distances, 0.5);
}

/// The part of a cell by which the faces lie off its whole multiples. Logs come in even steps, and with the cells'
/// centres on their contacts, every one of those would move the same way by half a cell.
double face_offset(const std::vector<double>& contacts, double cell) {
  const auto on_centres = [&](double offset) {
    return std::ranges::count_if(contacts,
                                 [&](double z) { return std::abs(std::remainder(z / cell - offset - 0.5, 1)) < 1e-6; });
  };
  // Rounded logs put some contacts there in any case, which is no reason to leave the round numbers.
  return 5 * on_centres(0) <= std::ssize(contacts) ? 0 : std::ranges::min(std::array{0.0, 0.5, 0.25}, {}, on_centres);
}

}  // namespace

Grid grid_around(const Wells& wells, double top) {
  auto [least, most] = wells.logged_extent();
  most[2] = std::max(top, least[2]);
  const LoggedBeds beds = logged_beds(wells);
  const double height = std::max(most[2] - least[2], 1e-3);
  const double width = std::max(most[0] - least[0], most[1] - least[1]);
  const bool alone = width == 0;
  Grid grid;
  grid.spacing[2] = cell_height(beds.thicknesses, height);
  const double columns = most_cells / (height / grid.spacing[2]);
  const double area = 1.2 * (most[0] - least[0]) * (most[1] - least[1]);  // With the margins.
  grid.spacing[0] = grid.spacing[1] = round_up(
      alone ? height / 2
            : std::max(std::clamp(well_spacing(wells) / 3, width / 200, width / 110), std::sqrt(area / columns)));
  for (int axis = 0; axis < 3; ++axis) {
    double margin = alone ? 25 : 5;  // In cells.
    if (axis == 2) margin = 0;
    const double offset = axis == 2 ? face_offset(beds.contacts, grid.spacing[2]) : 0;
    const double first = std::floor(least[axis] / grid.spacing[axis] - offset + 1e-9) + offset - margin;
    grid.origin[axis] = first * grid.spacing[axis];
    grid.cells[axis] =
        std::max<Index>(std::lround(std::ceil(most[axis] / grid.spacing[axis] + margin - first - 1e-9)), 1);
  }
  return grid;
}

}  // namespace cyclothem
