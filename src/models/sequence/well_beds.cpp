#include "models/sequence/well_beds.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <iterator>
#include <map>
#include <utility>

#include "core/fingerprint.hpp"
#include "core/quantile.hpp"
#include "core/text.hpp"
#include "models/sequence/parent.hpp"
#include "wells/outcrops.hpp"

namespace cyclothem {
namespace {

struct Stretch {
  double top = 0;
  double base = 0;
  int facies = 0;
  Source source;
};

/// The log of the well that has most of the column's cells, as if it stood upright there.
std::vector<Stretch> main_log(std::span<const LoggedCell> cells, const Setting& setting, int& main_well) {
  std::map<int, int> counts;
  for (const LoggedCell& cell : cells) ++counts[cell.well];
  main_well = std::ranges::max_element(counts, {}, [](const auto& count) { return count.second; })->first;
  std::vector<Stretch> log;
  if (setting.unit_extent) return log;  // The rest of the log belongs to other units.
  for (const auto& [head, foot, label, source] : setting.wells.wells[main_well].segments) {
    double top = setting.frame.level(cells.front().column, head[2]);
    if (!log.empty()) top = std::min(top, log.back().base);
    const double base = setting.frame.level(cells.front().column, foot[2]);
    if (label.logged() && top > base) log.push_back({top, base, label.facies, source});
  }
  return log;
}

/// Where a cell has its facies from another well or a sample, that takes the cell's whole height.
void impose_cells(std::span<const LoggedCell> cells, const Grid& grid, std::vector<Stretch>& log) {
  std::vector<int> by_level(grid.nz(), not_logged);
  for (const Stretch& stretch : log) {
    const Range held = cells_between(grid, stretch.base, stretch.top);
    std::fill_n(by_level.begin() + held.first, held.count, stretch.facies);
  }
  for (const LoggedCell& cell : cells) {
    if (by_level[cell.k] == cell.label.facies) continue;
    const double middle = grid.centre(2, cell.k);
    const Stretch own{middle + grid.spacing[2] / 2, middle - grid.spacing[2] / 2, cell.label.facies, cell.source};
    std::vector<Stretch> rest = {own};
    for (const auto& [top, base, facies, source] : log) {
      if (top > own.top) rest.push_back({top, std::max(base, own.top), facies, source});
      if (base < own.base) rest.push_back({std::min(top, own.base), base, facies, source});
    }
    log = std::move(rest);
  }
  std::ranges::sort(log, std::greater(), &Stretch::top);
}

class BedFinder {
 public:
  BedFinder(const SequenceSpec& spec, const Setting& setting) : spec_(spec), setting_(setting), ground_(setting) {}

  WellBeds beds_of(std::span<const LoggedCell> cells) {
    const Grid& grid = setting_.grid();
    const Column column = cells.front().column;
    const double rounding = 1e-8 * grid.spacing[2];
    int main_well = 0;
    std::vector<Stretch> log = main_log(cells, setting_, main_well);
    impose_cells(cells, grid, log);

    double floor = grid.origin[2];
    if (const Matrix<double>& base = setting_.frame.base(); base.rows() > 0)
      floor = std::max(floor, setting_.frame.level(column, base(column.j, column.i)));
    WellBeds well{setting_.wells.wells[main_well].name,
                  column,
                  {},
                  spec_.open_ended || setting_.unit_extent.has_value() || log.back().base < floor - rounding};
    double top = ground_.at(column);
    std::erase_if(log,
                  [&](const Stretch& one) { return std::min(one.top, top) - std::max(one.base, floor) < rounding; });
    bool gap = !log.empty() && top - log.front().top > grid.spacing[2] / 2;
    if (gap && spec_.tops_from_nearest && !setting_.unit_extent) {
      well.unlogged_top = top - log.front().top;
      gap = false;
    }
    for (std::size_t n = 0; n < log.size(); ++n) {
      const double next = n + 1 < log.size() ? log[n + 1].top : log[n].base;
      gap |= log[n].base - next > 1e-3 * grid.spacing[2];
      const double base = std::max((log[n].base + next) / 2, floor);
      if (well.beds.empty() || well.beds.back().facies != log[n].facies)
        well.beds.push_back({log[n].facies, 0, setting_.wells.locate(log[n].source)});
      well.beds.back().thickness += std::exchange(top, base) - base;
    }
    if (gap && !setting_.unit_extent) with_gaps.push_back(well.name);
    return well;
  }

  std::vector<std::string> with_gaps;

 private:
  const SequenceSpec& spec_;
  const Setting& setting_;
  Ground ground_;
};

using WellsByColumn = std::map<std::pair<Index, Index>, WellBeds>;

/// A well's beds under those that the donor has above the same facies, as far as the unlogged top has room for them.
/// Nothing if the donor lacks that facies, or the result does not fit the parent.
std::optional<WellBeds> with_top_of(const WellBeds& donor, WellBeds well, const std::vector<int>& parent) {
  const auto own = std::ranges::find(donor.beds, well.beds.front().facies, &WellBeds::Bed::facies);
  if (own == donor.beds.end()) return std::nullopt;
  std::vector<WellBeds::Bed> above;
  double room = well.unlogged_top;
  for (auto bed = donor.beds.begin(); bed != own && room > 0; ++bed) {
    const double thickness = std::min(bed->thickness, room);
    above.push_back({bed->facies, thickness, bed->where});
    room -= thickness;
    well.beds.front().thickness -= thickness;
  }
  well.beds.insert(well.beds.begin(), above.begin(), above.end());
  if (!parent.empty() && earliest_layers(well, parent).size() < well.beds.size()) return std::nullopt;
  return well;
}

/// Left to reach up to the ground, the first bed of a log that starts far below it would stand as a chimney.
void borrow_tops(const SequenceSpec& spec, const Grid& grid, WellsByColumn& wells, Log& log) {
  std::vector<const WellBeds*> donors;
  for (const auto& [place, well] : wells) {
    if (well.unlogged_top == 0) donors.push_back(&well);
  }
  std::vector<std::string> names;
  for (auto& entry : wells) {
    WellBeds& well = entry.second;
    if (well.unlogged_top == 0) continue;
    std::ranges::stable_sort(donors, {}, [&](const WellBeds* one) { return grid.distance(one->column, well.column); });
    std::optional<WellBeds> filled;
    auto donor = donors.begin();
    for (; donor != donors.end() && !filled; ++donor) filled = with_top_of(**donor, well, spec.parent);
    names.push_back(well.name + (filled ? " from " + (*std::prev(donor))->name : " from none"));
    if (filled) well = std::move(*filled);
  }
  if (!names.empty())
    log.warn(fmt::format(
        "above a log that starts underground, the beds are taken from the nearest well that has its first facies ({})",
        first_few(names)));
}

/// One bed that no field with a sensible scale can give makes the chains choose a short scale and a high beta.
void warn_of_outlying_beds(const WellsByColumn& wells, const SequenceSpec& spec, const Setting& setting, Log& log) {
  constexpr std::size_t enough_beds = 20;  // With fewer, the ninth decile rests on the outlier itself.
  constexpr double outlying = 10;          // Times the ninth decile. An exponential law passes that once in 10¹⁰.
  std::vector<std::vector<double>> thickness(spec.layers.size());
  std::vector<std::pair<double, std::string>> thickest(spec.layers.size());
  for (const auto& [place, well] : wells) {
    for (const WellBeds::Bed& bed : std::span(well.beds).first(well.beds.size() - (well.open ? 1 : 0))) {
      thickness[bed.facies].push_back(bed.thickness);
      thickest[bed.facies] = std::max(thickest[bed.facies], {bed.thickness, well.name});
    }
  }
  for (std::size_t facies = 0; facies < thickness.size(); ++facies) {
    if (thickness[facies].size() < enough_beds || !spec.layers[facies].infers_any()) continue;
    const double decile = quantile_of(thickness[facies], 0.9);
    if (thickest[facies].first < outlying * decile) continue;
    log.warn(
        fmt::format("a bed of {} in {} is {:.3g} thick, where nine in ten are under {:.3g}. The fit will scatter such "
                    "spikes over the whole site; if it is a shaft or a pit, leave that well out",
                    quote(setting.names.facies[facies]), thickest[facies].second, thickest[facies].first, decile));
  }
}

void add_outcrops(const std::filesystem::path& path, const Setting& setting, WellsByColumn& wells, Log& log) {
  std::vector<Outcrop> outcrops =
      parse_outcrops(read_text_file(path), setting.names.facies, log, setting.frame.crs().name);
  // The first in a column is kept, and the order of the rows must not decide which that is.
  std::ranges::sort(outcrops, {}, [](const Outcrop& one) { return std::tuple(one.x, one.y, one.facies); });
  Index outside = 0;
  Index overruled = 0;
  for (const auto& [x, y, facies, where] : outcrops) {
    const Point place = setting.grid().to_grid({x, y, 0});
    const Column column{setting.grid().locate(0, place[0]), setting.grid().locate(1, place[1])};
    if (column.i < 0 || column.j < 0) {
      ++outside;
      continue;
    }
    const WellBeds own{fmt::format("outcrop at {:.9g} {:.9g}", x, y), column, {{facies, 0, where}}};
    overruled += wells.try_emplace({column.j, column.i}, own).first->second.beds.front().facies != facies ? 1 : 0;
  }
  if (outside > 0 && outside == std::ssize(outcrops))
    throw InputError({path.string()}, "all outcrops lie outside the grid");
  if (outside > 0)
    log.warn(fmt::format("{} of {} lie outside the grid", outside, counted(std::ssize(outcrops), "outcrop")));
  if (overruled > 0)
    log.warn(fmt::format("left out: {} that a well or another outcrop in the same column contradicts",
                         counted(overruled, "outcrop")));
}

}  // namespace

Ground::Ground(const Setting& setting) : frame_(setting.frame) {
  if (!setting.unit_extent) return;
  double level = setting.unit_extent->upper;
  for (const LoggedCell& cell : setting.cells)
    level = std::max(level, setting.grid().centre(2, cell.k) + setting.grid().spacing[2] / 2);
  of_unit_ = level;
}

double Ground::at(const Column& column) const {
  if (of_unit_) return *of_unit_;
  return frame_.top().rows() > 0 ? frame_.level(column, frame_.top()(column.j, column.i)) : frame_.grid().end(2);
}

std::vector<WellBeds> find_well_beds(const SequenceSpec& spec, const Setting& setting, Log& log) {
  BedFinder finder(spec, setting);
  WellsByColumn by_place;
  for (const std::span<const LoggedCell> cells : by_column(setting.cells)) {
    WellBeds well = finder.beds_of(cells);
    if (!well.beds.empty()) by_place[{well.column.j, well.column.i}] = std::move(well);
  }
  if (!finder.with_gaps.empty()) {
    log.warn(fmt::format(
        "a sequence needs unbroken logs, so gaps are closed at their middle, and first beds reach up to grid.top ({})",
        first_few(finder.with_gaps)));
  }
  borrow_tops(spec, setting.grid(), by_place, log);
  warn_of_outlying_beds(by_place, spec, setting, log);
  if (!spec.outcrops.empty()) add_outcrops(spec.outcrops, setting, by_place, log);
  std::vector<WellBeds> wells;
  std::map<std::string, int> uses;
  for (auto& [place, well] : by_place) {
    if (const int use = ++uses[well.name]; use > 1) well.name += fmt::format(" ({})", use);
    wells.push_back(std::move(well));
  }
  return wells;
}

std::uint64_t fingerprint_of(std::span<const WellBeds> wells) {
  Fingerprint hash;
  for (const WellBeds& well : wells) {
    hash.add(well.column.i).add(well.column.j).add(well.open ? 1 : 0);
    for (const WellBeds::Bed& bed : well.beds) hash.add(bed.facies).add_rounded(std::array{bed.thickness});
  }
  return hash.value();
}

}  // namespace cyclothem
