#include "analysis/order.hpp"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

#include "core/disjoint_sets.hpp"
#include "core/quantile.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {
namespace {

constexpr double least_contacts = 3;    // One or two the same way up are as likely as not to be chance.
constexpr std::size_t least_wells = 3;  // A facies in fewer is a local body, and no layer.
/// Drillers err, and ground is dug over. Up to this share of contacts may lie the other way up.
constexpr double tolerated_disorder = 0.05;
/// The same at the base of a cover, which minor facies then upturn about as often. A model with no units would do so
/// nearly half the time. Deeper down the logs are weaker evidence, since many stop in the first hard bed.
constexpr double tolerated_in_cover = 0.15;
/// The same at the top of a basement, where drillers log boulders as rock and weathered seams as clay.
constexpr double tolerated_on_basement = 0.25;

/// What the logs show of an order.
struct LoggedOrder {
  Matrix<double> contacts;
  std::vector<double> shares;
  std::span<const LoggedCell> cells;

  /// Whether the topmost facies hold under half of the cells.
  [[nodiscard]] bool is_cover(std::span<const int> facies) const {
    return std::accumulate(facies.begin(), facies.end(), 0.0, [&](double sum, int one) { return sum + shares[one]; }) <
           0.5;
  }

  /// A cover of one facies may be more disorderly than others, since floods and fill bury topsoil. That takes enough
  /// contacts to leave no doubt of its place: of 24, chance puts 20 one way up less than once in a thousand times.
  [[nodiscard]] double tolerated_in(std::span<const int> topmost, double upright) const {
    constexpr double tolerated_in_topsoil = 0.2;
    constexpr double telling_contacts = 20;
    const bool is_topsoil = topmost.size() == 1 && is_cover(topmost) && upright >= telling_contacts;
    return is_topsoil ? tolerated_in_topsoil : tolerated_in_cover;
  }
};

/// Whether the logs that meet some facies end in them. Through a hard bed or an aquifer, the few that do pass go on
/// for far more than the others log of it. What lies under a boulder above the facies' usual level does not count.
bool is_basement(std::span<const int> facies, std::span<const LoggedCell> cells) {
  constexpr double most_beneath = 0.25;  // Of their own cells.
  const auto is_own = [&](const LoggedCell& cell) { return std::ranges::count(facies, cell.label.facies) > 0; };
  std::vector<double> levels;
  for (const LoggedCell& cell : cells) {
    if (is_own(cell)) levels.push_back(static_cast<double>(cell.k));
  }
  const double usual = quantile_of(levels, 0.5);
  double beneath = 0;
  for (const std::span<const LoggedCell> log : by_column(cells)) {
    const auto lowest = std::ranges::find_if(log, is_own);
    if (lowest == log.end()) continue;
    for (const LoggedCell& cell : std::span(log.begin(), lowest))
      beneath += cell.well == lowest->well && static_cast<double>(cell.k) <= usual ? 1 : 0;
  }
  return beneath <= most_beneath * static_cast<double>(levels.size());
}

/// Whether a facies lies beneath nearly all else that is logged, as a lens would once in twenty times.
bool is_deepest(int facies, std::span<const LoggedCell> cells) {
  constexpr double most_deeper = 0.05;  // Of all cells: those of other facies up to its highest one.
  Index highest = 0;
  for (const LoggedCell& cell : cells) highest = cell.label.facies == facies ? std::max(highest, cell.k) : highest;
  const auto deeper = std::ranges::count_if(
      cells, [&](const LoggedCell& cell) { return cell.label.facies != facies && cell.k <= highest; });
  return static_cast<double>(deeper) <= most_deeper * static_cast<double>(cells.size());
}

/// The contacts with one of the first facies beneath one of the second.
double contacts_under(std::span<const int> lower, std::span<const int> upper, const Matrix<double>& contacts) {
  double sum = 0;
  for (const int below : lower) {
    for (const int above : upper) sum += contacts(below, above);
  }
  return sum;
}

/// An order that few contacts contradict (the linear ordering problem). Each facies moves to its best place, until none
/// gains by moving.
std::vector<int> best_order(std::vector<int> order, const Matrix<double>& contacts) {
  for (bool moved = true; std::exchange(moved, false);) {
    for (const int facies : std::vector(order)) {
      const Index before = std::ranges::find(order, facies) - order.begin();
      order.erase(order.begin() + before);
      const auto upturned = [&](Index place) {
        return contacts_under({&facies, 1}, std::span(order).first(place), contacts) +
               contacts_under(std::span(order).subspan(place), {&facies, 1}, contacts);
      };
      Index best = before;
      for (Index place = 0; place <= std::ssize(order); ++place) best = upturned(place) < upturned(best) ? place : best;
      moved |= best != before;
      order.insert(order.begin() + best, facies);
    }
  }
  return order;
}

/// An order of facies with a cut in it.
struct CutOrder {
  std::vector<int> order;
  Index cut = 0;  ///< So many lie beneath it.

  /// How many more contacts across the cut could be upturned. It is −∞ if too few cross it.
  [[nodiscard]] double margin(const LoggedOrder& logs) const {
    const std::span<const int> lower = std::span(order).first(cut);
    const std::span<const int> upper = std::span(order).subspan(cut);
    const double upright = contacts_under(lower, upper, logs.contacts);
    if (upright < least_contacts) return -infinity;
    const double upturned = contacts_under(upper, lower, logs.contacts);
    if (logs.is_cover(upper)) return logs.tolerated_in(upper, upright) * upright - upturned;
    const bool on_basement = upturned <= tolerated_on_basement * upright && is_basement(lower, logs.cells);
    return (on_basement ? tolerated_on_basement : tolerated_disorder) * upright - upturned;
  }

  [[nodiscard]] CutOrder with_one_across(Index place) const {
    CutOrder moved{order, place < cut ? cut - 1 : cut + 1};
    moved.order.erase(moved.order.begin() + place);
    moved.order.insert(moved.order.begin() + std::min(cut, moved.cut), order[place]);
    return moved;
  }
};

/// The order that fewest contacts contradict may leave a lens on the wrong side of a cut, where it hardly touches the
/// facies that it passes. So facies cross the cut while that widens its margin. Only those within `part` may.
CutOrder mended(CutOrder cut, Range part, const LoggedOrder& logs) {
  for (;;) {
    CutOrder best = cut;
    for (Index place = part.first; place < part.end(); ++place) {
      CutOrder moved = cut.with_one_across(place);
      if (moved.cut > part.first && moved.cut < part.end() && moved.margin(logs) > best.margin(logs))
        best = std::move(moved);
    }
    if (best.cut == cut.cut) return cut;
    cut = std::move(best);
  }
}

/// Cuts a part of an order wherever the contacts across the cut are many and nearly all upright, the clearest first.
void cut_part(std::vector<int>& order, Range part, const LoggedOrder& logs, std::vector<std::vector<int>>& units) {
  CutOrder best{order, 0};
  for (Index cut = part.first + 1; cut < part.end(); ++cut) {
    CutOrder own = mended({order, cut}, part, logs);
    if (own.margin(logs) > best.margin(logs)) best = std::move(own);
  }
  if (best.margin(logs) < 0) {
    units.emplace_back(order.begin() + part.first, order.begin() + part.end());
    return;
  }
  order = best.order;
  cut_part(order, {part.first, best.cut - part.first}, logs, units);
  cut_part(order, {best.cut, part.end() - best.cut}, logs, units);
}

std::vector<std::vector<int>> cut_into_units(std::vector<int> order, const LoggedOrder& logs) {
  std::vector<std::vector<int>> units;
  cut_part(order, {0, std::ssize(order)}, logs, units);
  return units;
}

/// Whether few of a unit's own contacts with the others are upturned. A lens can pass for a unit among the many
/// contacts of the units around it, but not by this.
bool is_orderly(std::size_t unit, const std::vector<std::vector<int>>& units, const LoggedOrder& logs) {
  const Matrix<double>& contacts = logs.contacts;
  double upright = 0;
  double upturned = 0;
  for (std::size_t other = 0; other < units.size(); ++other) {
    if (other == unit) continue;
    upright += contacts_under(units[std::min(unit, other)], units[std::max(unit, other)], contacts);
    upturned += contacts_under(units[std::max(unit, other)], units[std::min(unit, other)], contacts);
  }
  const double tolerated = unit + 1 == units.size() ? logs.tolerated_in(units[unit], upright) : tolerated_in_cover;
  return upturned <= tolerated * (upright + upturned);
}

/// A row of the facies in which many contacts lie between neighbours. It is the greedy heuristic for the heaviest
/// Hamiltonian path: the commonest contacts join first, unless they would make a fork or a ring.
std::vector<int> row_by_contacts(const std::vector<int>& facies, const Matrix<double>& contacts) {
  std::vector<std::tuple<double, int, int>> pairs;
  for (const int a : facies) {
    for (const int b : facies) {
      if (a < b) pairs.emplace_back(contacts(a, b) + contacts(b, a), a, b);
    }
  }
  std::ranges::sort(pairs, std::greater());
  DisjointSets<int> rows(static_cast<int>(contacts.rows()));
  std::vector<std::vector<int>> neighbours(contacts.rows());
  for (const auto& [count, a, b] : pairs) {
    if (neighbours[a].size() > 1 || neighbours[b].size() > 1 || rows.root(a) == rows.root(b)) continue;
    rows.join(a, b);
    neighbours[a].push_back(b);
    neighbours[b].push_back(a);
  }
  std::vector<int> row = {*std::ranges::find_if(facies, [&](int one) { return neighbours[one].size() == 1; })};
  while (row.size() < facies.size()) {
    const std::vector<int>& next = neighbours[row.back()];
    row.push_back(row.size() > 1 && next.front() == row[row.size() - 2] ? next.back() : next.front());
  }
  return row;
}

}  // namespace

Matrix<double> count_contacts(std::span<const LoggedCell> cells, Index facies) {
  Matrix<double> contacts(facies, facies);
  for (std::size_t n = 1; n < cells.size(); ++n) {
    const LoggedCell& below = cells[n - 1];
    if (below.column == cells[n].column && below.well == cells[n].well && below.label.facies != cells[n].label.facies)
      ++contacts(below.label.facies, cells[n].label.facies);
  }
  return contacts;
}

std::vector<std::vector<int>> find_units(std::span<const LoggedCell> cells, Index facies) {
  const LoggedOrder logs{count_contacts(cells, facies), facies_shares(cells, facies), cells};
  const Matrix<double>& contacts = logs.contacts;
  std::vector<std::set<int>> wells(facies);
  for (const LoggedCell& cell : cells) wells[cell.label.facies].insert(cell.well);
  std::vector<int> common;
  std::vector<int> rare;
  std::vector<int> basement;  // Too few logs reach it for its contacts to tell.
  const bool any_common =
      std::ranges::any_of(wells, [](const std::set<int>& own) { return own.size() >= least_wells; });
  for (int n = 0; n < facies; ++n) {
    if (wells[n].size() >= least_wells) {
      common.push_back(n);
    } else if (wells[n].size() > 1 && any_common && is_deepest(n, cells) && is_basement({&n, 1}, cells)) {
      basement.push_back(n);
    } else if (!wells[n].empty()) {
      rare.push_back(n);
    }
  }
  std::vector<std::vector<int>> units = cut_into_units(best_order(common, contacts), logs);
  for (std::size_t n = 1; n < units.size();) {  // The oldest unit's contacts are those of its cut.
    if (is_orderly(n++, units, logs)) continue;
    for (const int one : units[n - 1]) {
      rare.push_back(one);
      std::erase(common, one);
    }
    units = cut_into_units(best_order(common, contacts), logs);
    n = 1;
  }
  // A rare or disorderly facies has no unit of its own, and goes to the unit that it touches most.
  for (const int one : rare) {
    std::ranges::max_element(units, {}, [&](const std::vector<int>& unit) {
      return contacts_under(unit, {&one, 1}, contacts) + contacts_under({&one, 1}, unit, contacts);
    })->push_back(one);
  }
  if (!basement.empty()) units.insert(units.begin(), basement);
  for (std::vector<int>& unit : units) std::ranges::sort(unit);
  return units;
}

// By chance, each contact of a facies would be with one of the others in proportion to their shares.
std::vector<int> find_belts(std::span<const LoggedCell> cells, Index facies) {
  constexpr double least_missing = 3;   // Of so many expected, none is seen one time in twenty.
  constexpr double most_skipped = 0.2;  // Of those expected. A belt that is thinner than a cell may be missed.
  const std::vector<double> shares = facies_shares(cells, facies);
  std::vector<int> logged;
  for (int n = 0; n < facies; ++n) {
    if (shares[n] > 0) logged.push_back(n);
  }
  if (logged.size() < 3) return {};
  const Matrix<double> contacts = count_contacts(cells, facies);
  std::vector<int> row = row_by_contacts(logged, contacts);
  double skipped = 0;
  double expected = 0;
  for (Index a = 0; a < std::ssize(row); ++a) {
    const double own = (contacts_under({&row[a], 1}, row, contacts) + contacts_under(row, {&row[a], 1}, contacts)) / 2;
    for (Index b = 0; b < std::ssize(row); ++b) {
      if (std::abs(a - b) < 2) continue;
      skipped += contacts(row[a], row[b]);
      expected += own * shares[row[b]] / (1 - shares[row[a]]);
    }
  }
  return expected - skipped >= least_missing && skipped <= most_skipped * expected ? row : std::vector<int>();
}

Upturned find_upturned(const Matrix<double>& logged, const Matrix<double>& made) {
  constexpr double telling_contacts = 10;  // By chance, so many lie one way up once in five hundred times.
  Upturned result;
  double all = 0;
  double most = -1;
  for (int lower = 0; lower < logged.rows(); ++lower) {
    for (int upper = 0; upper < logged.rows(); ++upper) {
      if (logged(lower, upper) < telling_contacts || logged(upper, lower) > tolerated_disorder * logged(lower, upper))
        continue;
      all += made(lower, upper) + made(upper, lower);
      result.share += made(upper, lower);
      if (made(upper, lower) > most) result = {lower, upper, result.share};
      most = std::max(most, made(upper, lower));
    }
  }
  result.share = all > 0 ? result.share / all : 0;
  return result;
}

}  // namespace cyclothem
