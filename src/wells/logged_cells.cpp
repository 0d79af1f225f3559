#include "wells/logged_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

#include "core/fingerprint.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

/// A well's bid for a cell. Of hard ones, the nearest to the cell's centre wins.
struct Claim {
  LoggedCell cell;
  double distance = 0;

  [[nodiscard]] auto place() const { return cell.place(); }
};

class ClaimFinder {
 public:
  explicit ClaimFinder(const Frame& frame) : frame_(frame), grid_(frame.grid()) {}

  /// These return whether the data reaches outside the deposit or the grid.
  bool add_segment(const Segment& segment, int well, bool has_samples) {
    const double top = level_of(segment.top);
    const double base = level_of(segment.base);
    const Range crossed = cells_between(grid_, std::min(top, base), std::max(top, base));
    for (Index k = crossed.first; k < crossed.end(); ++k) {
      const double part = std::clamp((grid_.centre(2, k) - top) / (base - top), 0.0, 1.0);
      add(segment, well, std::lerp(segment.top[0], segment.base[0], part),
          std::lerp(segment.top[1], segment.base[1], part), k, 0);
    }
    if (!has_samples) add_level_stretch(segment, well);
    return outside(segment.top, top) || outside(segment.base, base);
  }

  /// The first cell whose centre lies below the bed's top.
  bool add_open_bed(const Segment& bed, int well) {
    const double top = level_of(bed.top);
    const Range first = cells_between(grid_, top - grid_.spacing[2], top);
    if (first.count > 0) add(bed, well, bed.top[0], bed.top[1], first.first, 0);
    return outside(bed.top, top);
  }

  bool add_sample(const Segment& sample, int well) {
    const double level = level_of(sample.top);
    if (const Index k = grid_.locate(2, level); k >= 0) {
      add(sample, well, sample.top[0], sample.top[1], k, (level - grid_.centre(2, k)) / grid_.spacing[2]);
    }
    return outside(sample.top, level);
  }

  std::vector<Claim> claims;

 private:
  /// A hole that runs almost level may pass no centre's elevation for many columns, so it is sampled in each. That
  /// begins where it crosses ten columns in one layer.
  void add_level_stretch(const Segment& segment, int well) {
    const double columns = std::max(std::abs(segment.base[0] - segment.top[0]) / grid_.spacing[0],
                                    std::abs(segment.base[1] - segment.top[1]) / grid_.spacing[1]);
    if (!(columns > 10 * std::abs(segment.base[2] - segment.top[2]) / grid_.spacing[2])) return;
    const auto steps = static_cast<int>(std::min(std::ceil(2 * columns), 1e5));
    for (int step = 0; step < steps; ++step) {
      Segment sample = segment;
      for (int axis = 0; axis < 3; ++axis)
        sample.top[axis] = std::lerp(segment.top[axis], segment.base[axis], (step + 0.5) / steps);
      add_sample(sample, well);
    }
  }

  [[nodiscard]] double level_of(const Point& point) const {
    const auto nearest = [&](int axis) {
      return grid_.locate(axis, std::clamp(point[axis], grid_.origin[axis], grid_.end(axis)));
    };
    return frame_.level({nearest(0), nearest(1)}, point[2]);
  }

  /// By more than half a cell vertically, so that a log which just reaches the grid's top is inside.
  [[nodiscard]] bool outside(const Point& point, double level) const {
    const Column column{grid_.locate(0, point[0]), grid_.locate(1, point[1])};
    if (column.i < 0 || column.j < 0) return true;
    const Range active = frame_.active(column);
    return !(active.count > 0 && level > grid_.centre(2, active.first - 1) && level < grid_.centre(2, active.end()));
  }

  /// `rise` is the height over the cell's centre, in cells. It counts like the same share of the cell's width.
  void add(const Segment& segment, int well, double x, double y, Index k, double rise) {
    const Column column{grid_.locate(0, x), grid_.locate(1, y)};
    if (column.i < 0 || column.j < 0) return;
    if (!frame_.active(column).holds(k)) return;
    const double distance = square(x - grid_.centre(0, column.i)) + square(y - grid_.centre(1, column.j)) +
                            square(rise) * grid_.spacing[0] * grid_.spacing[1];
    claims.push_back({{column, k, segment.label, well, segment.source}, distance});
  }

  const Frame& frame_;
  const Grid& grid_;
};

[[noreturn]] void refuse_all_outside(const Wells& wells, const Frame& frame) {
  const auto [least, most] = wells.logged_extent();
  const Location where{first_few(wells.files)};
  const Grid& grid = frame.grid();
  const auto extent = [](const Point& from, const Point& to) {
    return fmt::format("x {:.9g} to {:.9g}, y {:.9g} to {:.9g}, z {:.6g} to {:.6g}", from[0], to[0], from[1], to[1],
                       from[2], to[2]);
  };
  const auto meets = [&](int axis, double from, double to) {
    return from <= grid.end(axis) && to >= grid.origin[axis];
  };
  std::string hint;
  if (meets(0, least[0], most[0]) && meets(1, least[1], most[1])) {
    if (meets(2, -most[2], -least[2])) hint = "z is an elevation, positive upward. Does the file hold depths?";
    if (frame.bounded()) hint = "Cells outside grid.top, grid.base and grid.outline hold no facies.";
  } else if (meets(0, least[1], most[1]) && meets(1, least[0], most[0])) {
    hint = "Are x and y swapped?";
  } else if (std::max({-least[0], most[0], -least[1], most[1]}) <= 180) {
    hint = "Are x and y in degrees? Then set wells.crs: EPSG:4326, and give the study the grid's crs.";
  }
  if (grid.turned()) hint += (hint.empty() ? "" : " ") + std::string("Both extents are along the turned grid's axes.");
  throw InputError(where, fmt::format("all logs lie outside the grid, or miss the centres of its cells\n  wells: {}\n  "
                                      "grid:  {}{}",
                                      extent(least, most), extent(grid.origin, {grid.end(0), grid.end(1), grid.end(2)}),
                                      hint.empty() ? "" : "\n" + hint));
}

/// Returns whether any of the log lies outside.
bool add_claims(const Well& well, int number, ClaimFinder& finder) {
  bool outside = false;
  for (const Segment& segment : well.segments)
    outside |= segment.label.logged() && finder.add_segment(segment, number, !well.samples.empty());
  for (const Segment& sample : well.samples) outside |= sample.label.logged() && finder.add_sample(sample, number);
  if (well.open_bed) outside |= finder.add_open_bed(*well.open_bed, number);
  return outside;
}

/// What the logs of one cell that are kept so far leave possible.
class Agreement {
 public:
  explicit Agreement(const Wells& wells) : wells_(wells) {}

  /// Takes a log in, unless no realization could then have a weight.
  bool admit(const Label& label) {
    const auto differ = [](int one, int other) { return one != other && std::min(one, other) != not_logged; };
    if (differ(overprint_, label.overprint) || differ(unit_, label.unit)) return false;
    std::bitset<limits::facies> own;
    if (label.is_soft()) {
      const std::vector<double>& weights = wells_.soft_of(label).weights;
      for (std::size_t n = 0; n < weights.size(); ++n) own[n] = weights[n] > 0;
    } else {
      own[label.facies] = true;
    }
    if ((own & facies_).none()) return false;
    facies_ &= own;
    overprint_ = std::max(overprint_, label.overprint);
    unit_ = std::max(unit_, label.unit);
    return true;
  }

 private:
  const Wells& wells_;
  std::bitset<limits::facies> facies_ = ~std::bitset<limits::facies>();
  int overprint_ = not_logged;
  int unit_ = not_logged;
};

/// Adds what the claims on one cell, the nearest first, come to. A well speaks once, by its nearest claim. Returns a
/// well that is kept and one that contradicts it, if there is one.
std::optional<std::pair<int, int>> settle_cell(std::span<const Claim> claims, const Wells& wells, WellCells& cells) {
  std::vector<const LoggedCell*> voices;
  for (const Claim& claim : claims) {
    if (std::ranges::count(voices, claim.cell.well, &LoggedCell::well) == 0) voices.push_back(&claim.cell);
  }
  std::stable_partition(voices.begin(), voices.end(), [](const LoggedCell* cell) { return !cell->label.is_soft(); });
  const LoggedCell& first = *voices.front();
  std::optional<std::pair<int, int>> rivals;
  Agreement agreement(wells);
  bool counted = !first.label.is_soft();
  if (counted) {
    agreement.admit(cells.logged.emplace_back(first).label);
    const auto rival = std::ranges::find_if(
        claims, [&](const Claim& c) { return !c.cell.label.is_soft() && c.cell.label.facies != first.label.facies; });
    if (rival != claims.end()) rivals = {first.well, rival->cell.well};
  }
  for (const LoggedCell* cell : voices) {
    if (!cell->label.is_soft()) continue;
    if (!agreement.admit(cell->label)) {
      rivals = {first.well, cell->well};
      continue;
    }
    cells.soft.push_back(*cell);
    if (wells.soft_of(cell->label).favours_one() && !std::exchange(counted, true)) cells.logged.push_back(*cell);
  }
  return rivals;
}

WellCells settle(std::vector<Claim> claims, const Wells& wells, Log& log) {
  std::ranges::stable_sort(claims, {}, [](const Claim& c) { return std::tuple(c.place(), c.distance, c.cell.well); });
  WellCells cells;
  std::set<std::pair<int, int>> rivals;
  Index contested = 0;
  for (auto first = claims.begin(); first != claims.end();) {
    const auto end = std::find_if(first, claims.end(), [&](const Claim& c) { return c.place() != first->place(); });
    if (const auto pair = settle_cell({first, end}, wells, cells)) {
      ++contested;
      rivals.insert(*pair);
    }
    first = end;
  }
  std::vector<std::string> pairs;
  for (const auto& [winner, loser] : rivals) {
    const std::string& name = wells.wells[winner].name;
    pairs.push_back(winner == loser ? "samples of " + name : name + " over " + wells.wells[loser].name);
  }
  if (contested > 0) {
    log.warn(
        fmt::format("logs disagree in {} that they share, and the nearest to the centre is kept ({}); smaller "
                    "cells would part them",
                    counted(contested, "cell"), first_few(pairs)));
  }
  return cells;
}

}  // namespace

WellCells find_well_cells(const Wells& wells, const Frame& frame, Log& log) {
  if (wells.files.empty()) return {};
  ClaimFinder finder(frame);
  std::vector<std::string> unused;
  std::vector<std::string> cut;
  for (int number = 0; number < std::ssize(wells.wells); ++number) {
    const Well& well = wells.wells[number];
    const std::size_t before = finder.claims.size();
    if (add_claims(well, number, finder)) (finder.claims.size() == before ? unused : cut).push_back(well.name);
  }
  if (finder.claims.empty()) refuse_all_outside(wells, frame);

  const auto warn_of = [&](const std::vector<std::string>& names, const char* how) {
    if (names.empty()) return;
    log.warn(fmt::format("{} of {} {} {} outside the {} ({})", names.size(), counted(wells.count_logs(), "well"),
                         names.size() == 1 ? "lies" : "lie", how, frame.bounded() ? "deposit or the grid" : "grid",
                         first_few(names)));
  };
  warn_of(unused, "wholly");
  warn_of(cut, "partly");
  return settle(std::move(finder.claims), wells, log);
}

Index count_wells_inside(const Wells& wells, const Frame& frame) {
  ClaimFinder finder(frame);
  return std::ranges::count_if(wells.wells, [&](const Well& well) {
    finder.claims.clear();
    add_claims(well, 0, finder);
    return !finder.claims.empty();
  });
}

std::vector<std::span<const LoggedCell>> by_column(std::span<const LoggedCell> cells) {
  std::vector<std::span<const LoggedCell>> runs;
  for (auto first = cells.begin(); first != cells.end();) {
    const auto end = std::find_if(first, cells.end(), [&](const LoggedCell& c) { return c.column != first->column; });
    runs.emplace_back(first, end);
    first = end;
  }
  return runs;
}

std::span<const LoggedCell> at_same_place(std::span<const LoggedCell> cells, const LoggedCell& other) {
  return {std::ranges::lower_bound(cells, other.place(), {}, &LoggedCell::place),
          std::ranges::upper_bound(cells, other.place(), {}, &LoggedCell::place)};
}

Index count_wells(std::span<const LoggedCell> cells) {
  std::set<int> wells;
  for (const LoggedCell& cell : cells) wells.insert(cell.well);
  return std::ssize(wells);
}

std::uint64_t fingerprint_of(std::span<const LoggedCell> cells) {
  Fingerprint hash;
  for (const auto& [column, k, label, well, source] : cells) {
    hash.add(column.i).add(column.j).add(k).add(label.facies).add(label.overprint);
    if (label.unit != not_logged) hash.add(label.unit);
  }
  return hash.value();
}

std::uint64_t fingerprint_of(std::span<const LoggedCell> soft, const Wells& wells) {
  Fingerprint hash;
  hash.add(static_cast<std::int64_t>(fingerprint_of(soft)));
  for (const LoggedCell& cell : soft) hash.add_rounded(wells.soft_of(cell.label).weights);
  return hash.value();
}

std::vector<double> facies_shares(std::span<const LoggedCell> cells, std::size_t facies) {
  std::vector<double> shares(facies);
  for (const LoggedCell& cell : cells) ++shares[cell.label.facies];
  for (double& share : shares) share /= static_cast<double>(cells.size());
  return shares;
}

}  // namespace cyclothem
