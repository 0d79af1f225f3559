#include "models/hierarchy/draft.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "analysis/order.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

struct DraftedUnit {
  std::string name;
  std::set<int> facies;
  std::set<int> minor;
};

/// Oldest first: a unit comes after all that some well logs beneath it. Empty if the wells disagree on that.
std::vector<DraftedUnit> logged_units(const Setting& site) {
  std::vector<DraftedUnit> units(site.names.units.size());
  std::set<std::pair<int, int>> under;
  for (const std::span<const LoggedCell> column : by_column(site.cells)) {
    std::set<int> beneath;
    for (const LoggedCell& cell : column) {
      if (cell.label.unit == not_logged) continue;
      units[cell.label.unit].facies.insert(cell.label.facies);
      for (const int other : beneath) under.emplace(other, cell.label.unit);
      beneath.insert(cell.label.unit);
    }
  }
  std::vector<int> left(units.size());
  std::iota(left.begin(), left.end(), 0);
  std::vector<DraftedUnit> ordered;
  while (!left.empty()) {
    const auto oldest = std::ranges::find_if(left, [&](int unit) {
      return std::ranges::none_of(left, [&](int other) { return other != unit && under.contains({other, unit}); });
    });
    if (oldest == left.end() || units[*oldest].facies.empty()) return {};
    ordered.push_back({site.names.units[*oldest], units[*oldest].facies});
    left.erase(oldest);
  }
  return ordered;
}

/// Gives each unit the facies that it must take for a log to keep the units' order with the fewest cells out of place.
/// It is dynamic programming up the log. Returns whether there are any.
bool add_minor_facies(std::span<const LoggedCell> log, std::vector<DraftedUnit>& units) {
  Matrix<int> strays(std::ssize(log) + 1, std::ssize(units));  // The fewest so far, with a cell in each unit.
  for (Index n = 0; n < std::ssize(log); ++n) {
    for (Index unit = 0; unit < strays.columns(); ++unit)
      strays(n + 1, unit) =
          std::ranges::min(strays.row(n).first(unit + 1)) + (units[unit].facies.contains(log[n].label.facies) ? 0 : 1);
  }
  for (Index n = std::ssize(log), unit = strays.columns() - 1; n > 0; --n) {
    unit = std::ranges::min_element(strays.row(n).first(unit + 1)) - strays.row(n).begin();
    if (!units[unit].facies.contains(log[n - 1].label.facies)) units[unit].minor.insert(log[n - 1].label.facies);
  }
  return std::ranges::min(strays.row(std::ssize(log))) > 0;
}

std::vector<std::string> names_among(const std::set<int>& facies, const Setting& site) {
  std::vector<std::string> names(facies.size());
  std::ranges::transform(facies, names.begin(), [&](int one) { return site.names.facies[one]; });
  return names;
}

/// Each is named for its commonest facies.
std::vector<DraftedUnit> units_of_facies(const Setting& site, std::vector<std::string>& disorderly) {
  const std::vector<double> shares = facies_shares(site.cells, site.names.facies.size());
  std::vector<DraftedUnit> units;
  for (const std::vector<int>& facies : find_units(site.cells, std::ssize(shares))) {
    const std::string& commonest =
        site.names.facies[std::ranges::max(facies, {}, [&](int one) { return shares[one]; })];
    units.push_back({facies.size() > 1 ? "mainly " + commonest : commonest, {facies.begin(), facies.end()}});
  }
  for (const std::span<const LoggedCell> log : by_column(site.cells)) {
    if (add_minor_facies(log, units)) disorderly.push_back(site.wells.wells[log.front().well].name);
  }
  return units;
}

std::string unit_as_yaml(const DraftedUnit& unit, bool is_last, const Setting& site) {
  std::string text = "    - name: " + Value(unit.name).yaml();
  if (!is_last) text += "      top: auto\n";
  if (unit.facies.size() + unit.minor.size() == 1)
    return text + "      model: " +
           Value::map({{"type", "uniform"}, {"facies", names_among(unit.facies, site).front()}}).on_one_line().yaml();
  text += "      facies: " + Value(names_among(unit.facies, site)).yaml();
  if (!unit.minor.empty()) text += "      minor: " + Value(names_among(unit.minor, site)).yaml();
  return text + "      model: {type: plurigaussian, fields: auto, rule: auto, trend: auto, bedding: auto}\n";
}

/// A user's names may hold line ends, which would end the comment.
std::string as_comment(std::string text) {
  std::ranges::replace_if(
      text, [](char letter) { return letter == '\n' || letter == '\r'; }, ' ');
  return "# " + text + "\n";
}

}  // namespace

ModelDraft draft_hierarchy(const Setting& site, bool asked) {
  const bool logs_units = !site.names.units.empty();
  std::vector<std::string> disorderly;
  const std::vector<DraftedUnit> units = logs_units ? logged_units(site) : units_of_facies(site, disorderly);
  if (units.size() < (logs_units && asked ? 1U : 2U)) {
    if (!asked) return {};
    throw InputError(
        {site.wells.files.front()},
        logs_units
            ? "the wells log their units in no one order, or some unit fills no cell"
            : "the wells have no column of units, and their facies keep no one order; draft another type of model");
  }
  std::vector<std::string> from_the_top(units.size());
  std::ranges::transform(units, from_the_top.rbegin(), &DraftedUnit::name);
  std::string text = as_comment(fmt::format("The site is layered, since the logs keep one order{}: {}.",
                                            logs_units ? " of units" : "", fmt::join(from_the_top, " over ")));
  if (!disorderly.empty())
    text += as_comment("Beds out of that order are minor facies of the unit around them. Look at these logs again: " +
                       first_few(disorderly) + ".");
  text += drafted_draws;
  text += "model:\n  type: hierarchy\n  units:              # oldest first; each may take any type of model\n";
  for (const DraftedUnit& unit : units) text += unit_as_yaml(unit, &unit == &units.back(), site);
  return {text, 2};
}

}  // namespace cyclothem
