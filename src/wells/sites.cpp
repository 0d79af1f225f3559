#include "wells/sites.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

namespace cyclothem {
namespace {

using Place = std::array<double, 2>;

/// The least and the greatest of some numbers.
struct Span {
  double least = infinity;
  double most = -infinity;

  void add(double value) {
    least = std::fmin(least, value);
    most = std::fmax(most, value);
  }
  [[nodiscard]] double length() const { return most - least; }
};

/// Labels each position of a well with the first that it is linked to. A hole may wander as far as it is long, but is
/// not at two places at one level.
std::map<Place, Place> link_positions(const std::map<Place, Span>& levels, double length) {
  constexpr double survey_error = 1;  // Collars given twice differ by this much, in metres or feet.
  std::map<Place, Place> sites;
  for (const auto& entry : levels) sites[entry.first] = entry.first;
  for (const auto& [one, own] : levels) {
    for (const auto& [other, others] : levels) {
      const double apart = std::hypot(one[0] - other[0], one[1] - other[1]);
      const bool side_by_side = std::min(own.most, others.most) > std::max(own.least, others.least);
      if (apart > survey_error && (apart > length || side_by_side)) continue;
      const Place kept = std::min(sites[one], sites[other]);
      const Place dropped = std::max(sites[one], sites[other]);
      for (auto& site : sites) site.second = site.second == dropped ? kept : site.second;
    }
  }
  return sites;
}

}  // namespace

bool leave_out_null_island(std::span<NamedRows> wells, Reading& reading) {
  const auto at_zero = [](const LogRow& row) { return row.x == 0 && row.y == 0; };
  double nearest = infinity;
  std::array<Span, 2> extent;
  Index others = 0;
  for (const NamedRows& well : wells) {
    for (const LogRows& part : well) {
      others += std::ranges::all_of(part.rows, at_zero) ? 0 : 1;
      for (const LogRow& row : part.rows) {
        if (at_zero(row)) continue;
        nearest = std::min(nearest, std::max(std::abs(row.x), std::abs(row.y)));
        extent[0].add(row.x);
        extent[1].add(row.y);
      }
    }
  }
  // No local grid has 50 km between its origin and the next well; or a kilometre, and ten times the site's width.
  const double width = std::max(extent[0].length(), extent[1].length());
  if (others == 0 || (nearest < 50e3 && (others < 3 || nearest < std::max(1e3, 10 * width)))) return false;
  for (NamedRows& well : wells) {
    for (LogRows& part : well) {
      if (std::erase_if(part.rows, at_zero) > 0)
        reading.well_warnings.add(part.name,
                                  "rows at 0, 0, far from all others; that marks no position, so they are left out");
    }
    std::erase_if(well, [](const LogRows& part) { return part.rows.empty(); });
  }
  return true;
}

std::vector<NamedRows> split_by_site(NamedRows well, Reading& reading) {
  constexpr std::size_t most_sites = 40;  // More positions than these are those of a deviated well.
  std::map<Place, Span> levels;
  Span whole;
  bool sampled = false;
  for (const LogRows& part : well) {
    for (const LogRow& row : part.rows) {
      if (levels.size() > most_sites) break;
      for (Span* span : {&levels[{row.x, row.y}], &whole}) {
        span->add(row.top);
        span->add(row.base);
      }
      sampled |= part.form.shape == VerticalForm::Shape::samples;
    }
  }
  std::vector<NamedRows> result;
  std::map<Place, Place> sites;
  // Where a position has a lone sample, the samples follow a path.
  const bool path = sampled && std::ranges::any_of(levels, [](const auto& one) { return one.second.length() == 0; });
  if (levels.size() <= most_sites && !path) sites = link_positions(levels, whole.length());
  std::map<Place, std::size_t> numbers;
  for (const auto& site : sites) numbers.emplace(site.second, numbers.size());
  if (numbers.size() < 2) {
    result.push_back(std::move(well));
    return result;
  }

  const std::string name = well.front().name;
  std::vector<std::string> places(numbers.size());
  for (const auto& [place, number] : numbers) places[number] = fmt::format("({:.10g}, {:.10g})", place[0], place[1]);
  result.resize(numbers.size());
  for (LogRows& part : well) {
    const std::vector<LogRow> rows = std::exchange(part.rows, {});
    for (std::size_t n = 0; n < result.size(); ++n) result[n].emplace_back(part).name = name + " " + places[n];
    for (const LogRow& row : rows) result[numbers[sites[{row.x, row.y}]]].back().rows.push_back(row);
  }
  for (NamedRows& site : result) std::erase_if(site, [](const LogRows& part) { return part.rows.empty(); });
  places.resize(std::min<std::size_t>(places.size(), 4));
  reading.well_warnings.add(fmt::format("{} at {}", name, fmt::join(places, " and ")),
                            "one name at sites too far apart for one hole; each site is read as a well of its own");
  return result;
}

bool look_like_degrees(std::span<const Point> positions) {
  std::array<Span, 2> extent;
  std::size_t fine = 0;
  const auto has_four_decimals = [](double value) { return std::abs(std::remainder(value * 1000, 1)) > 1e-4; };
  for (const Point& position : positions) {
    extent[0].add(position[0]);
    extent[1].add(position[1]);
    fine += has_four_decimals(position[0]) || has_four_decimals(position[1]) ? 1 : 0;
  }
  const double width = std::max(extent[0].length(), extent[1].length());
  const std::array<double, 2> reach = {std::max(-extent[0].least, extent[0].most),
                                       std::max(-extent[1].least, extent[1].most)};
  const double farthest = std::max(reach[0], reach[1]);
  if (positions.empty() || farthest > 180 || std::min(reach[0], reach[1]) > 90) return false;
  if (2 * fine > positions.size()) return width < 15 && farthest > 3 * width && farthest > 3;
  return width > 0 && width < 0.5 && farthest > 10;
}

}  // namespace cyclothem
