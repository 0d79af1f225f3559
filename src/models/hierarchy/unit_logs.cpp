#include "models/hierarchy/unit_logs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text.hpp"

namespace cyclothem {

namespace {

/// The squared deviations by which the tops must leave their means to put a level in a unit. A top that is `auto` is
/// taken at an even share of the height.
double misfit(const HierarchySpec& spec, std::span<const double> variances, const Bounds& extent, std::size_t unit,
              double level, double ground) {
  double sum = 0;
  for (std::size_t n = 0; n + 1 < spec.units.size(); ++n) {
    const double share = (extent.upper - extent.lower) / static_cast<double>(spec.units.size());
    const TopSpec& top = spec.units[n].top;
    const double mean = std::isnan(top.mean) ? extent.lower + static_cast<double>(n + 1) * share : top.datum(ground);
    const double variance = variances[n];
    sum += square(std::max(n < unit ? mean - level : level - mean, 0.0)) / (variance > 0 ? variance : square(share));
  }
  return sum;
}

double mean_ground_level(const Frame& frame) {
  double mean = 0;
  double columns = 0;
  for (Index n = 0; n < frame.grid().columns(); ++n) {
    const double level = ground_level(frame, {n % frame.grid().nx(), n / frame.grid().nx()});
    if (std::isfinite(level)) mean += (level - mean) / ++columns;
  }
  return mean;
}

std::vector<LoggedCell> one_log_for_each_cell(const Setting& setting) {
  std::vector<LoggedCell> cells;
  std::ranges::merge(setting.cells, setting.soft, std::back_inserter(cells), {}, &LoggedCell::place,
                     &LoggedCell::place);
  const auto same = [](const LoggedCell& one, const LoggedCell& other) { return one.place() == other.place(); };
  cells.erase(std::unique(cells.begin(), cells.end(), same), cells.end());
  return cells;
}

/// Whether a unit gives a facies that a soft row weighs above 0, and at least at some share of its greatest weight.
bool gives_likely(const std::vector<bool>& gives, const SoftFacies& soft, double share) {
  const double least = share * std::ranges::max(soft.weights);
  for (std::size_t facies = 0; facies < gives.size(); ++facies) {
    if (gives[facies] && soft.weights[facies] > 0 && soft.weights[facies] >= least) return true;
  }
  return false;
}

}  // namespace

UnitLogs::UnitLogs(const HierarchySpec& spec, const Setting& setting)
    : spec_(spec),
      setting_(setting),
      variances_(top_variances(spec.tops())),
      cells_(one_log_for_each_cell(setting)),
      likeliest_(cells_.size()),
      lowest_(likeliest_),
      highest_(likeliest_) {
  for (const UnitSpec& unit : spec.units) {
    std::vector<bool>& gives = gives_.emplace_back();
    for (int facies = 0; facies < std::ssize(setting.names.facies); ++facies) gives.push_back(unit.gives(facies));
  }
  for (const std::span<const LoggedCell> cells : by_column(cells_)) {
    const Range column{cells.data() - cells_.data(), std::ssize(cells)};
    choose_likeliest(column);
    widen(column);
  }
}

bool UnitLogs::allows(int unit, Index cell) const {
  const Label& label = cells_[cell].label;
  if (label.unit != not_logged && label.unit != unit) return false;
  return label.is_soft() ? gives_likely(gives_[unit], setting_.wells.soft_of(label), 0) : gives_[unit][label.facies];
}

bool UnitLogs::suits(int unit, Index cell) const {
  const Label& label = cells_[cell].label;
  return allows(unit, cell) && (!label.is_soft() || gives_likely(gives_[unit], setting_.wells.soft_of(label), 1));
}

bool UnitLogs::is_minor(int unit, Index cell) const {
  const Label& label = cells_[cell].label;
  if (label.is_soft() && !setting_.wells.soft_of(label).favours_one()) return false;
  return std::ranges::count(spec_.units[unit].minor, label.facies) > 0;
}

double UnitLogs::cost_of(int unit, Index cell, double ground) const {
  constexpr double last_resort = 1e9;  // The cost of a minor facies, which no misfit of the tops comes near.
  if (!allows(unit, cell)) return infinity;
  const double own =
      misfit(spec_, variances_, setting_.extent(), unit, setting_.grid().centre(2, cells_[cell].k), ground);
  if (!suits(unit, cell)) return own + 2 * last_resort;  // Worse still is to overrule a soft row.
  return own + (is_minor(unit, cell) ? last_resort : 0);
}

// Dynamic programming up the well: costs(n, unit) is the least misfit so far with cell n in that unit.
void UnitLogs::choose_likeliest(Range column) {
  const double ground = ground_level(setting_.frame, cells_[column.first].column);
  Matrix<double> costs(column.count + 1, std::ssize(spec_.units));
  for (Index n = 0; n < column.count; ++n) {
    const LoggedCell& cell = cells_[column.first + n];
    double least = infinity;
    for (int unit = 0; unit < costs.columns(); ++unit) {
      least = std::min(least, costs(n, unit));
      costs(n + 1, unit) = least + cost_of(unit, column.first + n, ground);
    }
    if (std::ranges::min(costs.row(n + 1)) < infinity) continue;
    const auto oldest =
        std::ranges::find_if(costs.row(n), [](double cost) { return cost < infinity; }) - costs.row(n).begin();
    throw InputError(
        setting_.wells.locate(cell.source),
        fmt::format(
            "well {}: {}{} lies above cells of the unit {}, but neither that unit nor a younger one can give it",
            setting_.wells.wells[cell.well].name, quote(setting_.names.facies[cell.label.facies]),
            cell.label.unit == not_logged ? "" : " of the unit " + quote(spec_.units[cell.label.unit].name),
            quote(spec_.units[oldest].name)));
  }
  for (Index n = column.count, most = costs.columns() - 1; n > 0; --n) {
    const std::span<const double> open = costs.row(n).first(most + 1);
    most = std::ranges::min_element(open) - open.begin();
    likeliest_[column.first + n - 1] = static_cast<int>(most);
  }
}

// Each cell reaches to the units on either side of its likeliest, without passing one that cannot give its facies. Any
// tops between the lowest and the highest assignment then fit the log.
void UnitLogs::widen(Range column) {
  const auto opens = [&](int unit, Index n) { return suits(unit, n) && !is_minor(unit, n); };
  for (Index n = column.first; n < column.end(); ++n) {
    const int least = n > column.first ? lowest_[n - 1] : 0;
    for (lowest_[n] = likeliest_[n]; lowest_[n] > least && opens(lowest_[n] - 1, n);) --lowest_[n];
  }
  for (Index n = column.end() - 1; n >= column.first; --n) {
    const int most = n + 1 < column.end() ? highest_[n + 1] : static_cast<int>(gives_.size()) - 1;
    for (highest_[n] = likeliest_[n]; highest_[n] < most && opens(highest_[n] + 1, n);) ++highest_[n];
  }
}

bool UnitLogs::may_lie_in(std::size_t unit, std::size_t cell) const {
  return std::cmp_less_equal(lowest_[cell], unit) && std::cmp_less_equal(unit, highest_[cell]);
}

Setting UnitLogs::setting_of(std::size_t unit) const {
  return setting_with(unit, [&](std::size_t cell) { return may_lie_in(unit, cell); });
}

Setting UnitLogs::likely_setting_of(std::size_t unit) const {
  // A sequence's parent must suit every cell that it will be given.
  if (spec_.units[unit].model->takes_whole_logs() || std::ranges::count(likeliest_, static_cast<int>(unit)) == 0)
    return setting_of(unit);
  return setting_with(unit, [&](std::size_t cell) { return std::cmp_equal(likeliest_[cell], unit); });
}

LoggedCell UnitLogs::in_unit(LoggedCell cell, std::size_t unit, const Vocabulary& names) const {
  Label& label = cell.label;
  label.unit = not_logged;
  if (label.overprint == not_logged) return cell;
  const std::optional<int> overprint = find_name(names.overprints, setting_.names.overprints[label.overprint]);
  if (!overprint && label.overprint > 0) {
    throw InputError(
        setting_.wells.locate(cell.source),
        fmt::format(
            "diagenesis {} is logged where the unit {} may lie, whose model lacks it; add it there, or log the unit",
            quote(setting_.names.overprints[label.overprint]), quote(spec_.units[unit].name)));
  }
  label.overprint = overprint.value_or(not_logged);
  return cell;
}

Setting UnitLogs::setting_with(std::size_t unit, const std::function<bool(std::size_t)>& takes) const {
  Setting own = setting_;
  own.saved.clear();
  own.names.units.clear();
  own.minor_facies = spec_.units[unit].minor;
  own.names.overprints = spec_.units[unit].model->overprint_names();
  own.cells.clear();
  own.soft.clear();
  const bool takes_soft = spec_.units[unit].model->takes_soft_logs();
  if (!takes_soft) own.wells.forget_soft_rows();
  for (std::size_t n = 0; n < cells_.size(); ++n) {
    const Label& label = cells_[n].label;
    if (!takes(n) || (label.is_soft() && !takes_soft)) continue;
    if (!label.is_soft() || (setting_.wells.soft_of(label).favours_one() && gives_[unit][label.facies]))
      own.cells.push_back(in_unit(cells_[n], unit, own.names));
    if (!label.is_soft()) continue;
    for (const LoggedCell& log : at_same_place(setting_.soft, cells_[n])) {
      if (gives_likely(gives_[unit], setting_.wells.soft_of(log.label), 0))
        own.soft.push_back(in_unit(log, unit, own.names));
    }
  }
  const Bounds whole = setting_.extent();
  const bool follows = std::ranges::any_of(spec_.units, [](const UnitSpec& one) { return one.top.follow > 0; });
  const double ground = follows ? mean_ground_level(setting_.frame) : 0;
  const double base = unit > 0 ? spec_.units[unit - 1].top.datum(ground) : whole.lower;
  const double top = unit + 1 < spec_.units.size() ? spec_.units[unit].top.datum(ground) : whole.upper;
  own.unit_extent = Bounds{std::min(base, top - setting_.grid().spacing[2]), top};
  return own;
}

std::vector<BoundedValue> UnitLogs::bounds_on_top(std::size_t unit) const {
  const Grid& grid = setting_.grid();
  std::vector<BoundedValue> result;
  for (const std::span<const LoggedCell> cells : by_column(cells_)) {
    const auto limits = [&](std::size_t top) {
      Bounds bounds;
      for (const LoggedCell& cell : cells) {
        const auto n = &cell - cells_.data();
        if (std::cmp_less_equal(highest_[n], top)) bounds.lower = grid.centre(2, cell.k) + grid.spacing[2] / 10;
        if (std::cmp_greater(lowest_[n], top))
          bounds.upper = std::min(bounds.upper, grid.centre(2, cell.k) - grid.spacing[2] / 10);
      }
      return bounds;
    };
    // Where a unit is absent, its top may lie under the older one that it onlaps, or over a younger one that cuts it.
    Bounds bounds = limits(unit);
    if (unit > 0 && !spec_.units[unit].top.erodes && limits(unit - 1).lower == bounds.lower) bounds.lower = -infinity;
    for (std::size_t later = unit + 1; later + 1 < spec_.units.size(); ++later) {
      if (spec_.units[later].top.erodes && limits(later).upper == bounds.upper) bounds.upper = infinity;
    }
    if (!bounds.free()) result.push_back({0, cells.front().column, 0, bounds});
  }
  return result;
}

void UnitLogs::within(std::size_t unit, const std::function<void()>& work) const {
  try {
    work();
  } catch (const InputError& error) {
    bool shares_cells = false;
    for (std::size_t n = 0; n < lowest_.size(); ++n) shares_cells |= may_lie_in(unit, n) && lowest_[n] < highest_[n];
    throw InputError(fmt::format(
        "{}\nThis is in the unit {}{}", error.what(), quote(spec_.units[unit].name),
        shares_cells
            ? ", whose model must meet every cell that may lie in it. A unit column in the wells narrows those."
            : "."));
  }
}

}  // namespace cyclothem
