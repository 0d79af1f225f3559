#include "regrid/corner_point.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "core/limits.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

std::array<Index, 3> read_grid_shape(const Deck& deck, Index most_cells) {
  const std::string keyword = deck.has("SPECGRID") ? "SPECGRID" : "DIMENS";
  const std::vector<std::string> words = deck.words(keyword, 5);
  std::array<Index, 3> shape{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<std::int64_t> number = whole_numbers(words[axis], ' ');
    if (number.size() != 1 || number.front() == 0)
      throw InputError(deck.where(keyword), keyword + " needs three counts of cells, found " + quote(words[axis]));
    shape[axis] = number.front();
  }
  if (shape[0] * shape[1] > most_cells / shape[2])
    throw InputError(deck.where(keyword), fmt::format("the grid has more cells than the limit of {}", most_cells));
  if (parse_number(words[3]).value_or(1) != 1 || words[4].starts_with('T'))
    throw InputError(deck.where(keyword), "a radial grid, or one of several reservoirs, is not taken");
  return shape;
}

/// Cells between straight pillars. COORD has two points on each pillar, and ZCORN the depth of each cell's corners.
class CornerPointGrid : public SimulationGrid {
 public:
  CornerPointGrid(const Deck& deck, Index most_cells) {
    kind = Kind::corner_point;
    shape = read_grid_shape(deck, most_cells);
    const std::string need = fmt::format("a grid of {} cells", fmt::join(shape, " by "));
    pillars_ = deck.numbers("COORD", 6 * (shape[0] + 1) * (shape[1] + 1), need);
    depths_ = deck.numbers("ZCORN", 8 * size(), need);
    read_units(deck);
    // "MAP" says that the coordinates are the map's already.
    if (deck.has("MAPAXES") && !(deck.has("GRIDUNIT") && deck.words("GRIDUNIT", 2)[1] == "MAP")) place_on_map(deck);
    read_active_cells(deck, need);
  }

  [[nodiscard]] Hexahedron corners(Index cell) const override {
    const Index i = cell % shape[0];
    const Index j = cell % columns() / shape[0];
    const Index k = cell / columns();
    Hexahedron all{};
    for (int n = 0; n < 8; ++n) {
      const Index di = n % 2;
      const Index dj = n / 2 % 2;
      const double depth = depths_[((2 * k + 1 - n / 4) * 2 * shape[1] + 2 * j + dj) * 2 * shape[0] + 2 * i + di];
      const double* pillar = &pillars_[6 * ((j + dj) * (shape[0] + 1) + i + di)];
      // A pillar whose two points have one depth is upright, as it is in OPM Flow.
      const double along = pillar[5] == pillar[2] ? 0 : (depth - pillar[2]) / (pillar[5] - pillar[2]);
      all[n] = {pillar[0] + along * (pillar[3] - pillar[0]), pillar[1] + along * (pillar[4] - pillar[1]), -depth};
    }
    return all;
  }

 private:
  void read_units(const Deck& deck) {
    std::set<std::string> names;
    for (const char* keyword : {"MAPUNITS", "GRIDUNIT"}) {
      const std::string name = deck.has(keyword) ? deck.words(keyword, 1).front() : "";
      if (!name.empty()) names.insert(name.starts_with("MET") || name == "M" ? "METRES" : name);
    }
    if (names.size() > names.count("METRES")) unit = fmt::format("{}", fmt::join(names, " and "));
  }

  /// MAPAXES has a point on the grid's y axis, its origin, and a point on its x axis. They may be of either hand.
  void place_on_map(const Deck& deck) {
    const std::vector<double> points = deck.numbers("MAPAXES", 6, "it");
    origin = {points[2], points[3]};
    const auto direction = [&](int first) {
      const double length = std::hypot(points[first] - origin[0], points[first + 1] - origin[1]);
      return PlanPoint{(points[first] - origin[0]) / length, (points[first + 1] - origin[1]) / length};
    };
    const PlanPoint x = direction(4);
    const PlanPoint y = direction(0);
    if (!(std::abs(x[0] * y[1] - x[1] * y[0]) > 1e-6))
      throw InputError(deck.where("MAPAXES"), "the three points of MAPAXES lie on one line, so they give no axes");
    for (std::size_t at = 0; at < pillars_.size(); at += 3) {
      const PlanPoint own = {pillars_[at], pillars_[at + 1]};
      for (int axis = 0; axis < 2; ++axis) pillars_[at + axis] = origin[axis] + own[0] * x[axis] + own[1] * y[axis];
    }
  }

  /// Simulators drop the cells that have no volume, whatever ACTNUM says.
  void read_active_cells(const Deck& deck, const std::string& need) {
    const std::vector<double> flags =
        deck.has("ACTNUM") ? deck.numbers("ACTNUM", size(), need) : std::vector<double>(size(), 1);
    active.resize(size());
    for (Index cell = 0; cell < size(); ++cell) {
      if (flags[cell] <= 0) continue;
      const Hexahedron all = corners(cell);
      double thickness = 0;
      for (int n = 0; n < 8; ++n) {
        if (!(std::abs(all[n][0]) + std::abs(all[n][1]) <= limits::magnitude))
          throw InputError(deck.where("COORD"), fmt::format("a pillar of the active cell {} lies flat", cell + 1));
        thickness += n < 4 ? all[n + 4][2] - all[n][2] : 0;
      }
      const double area =
          (all[3][0] - all[0][0]) * (all[2][1] - all[1][1]) - (all[3][1] - all[0][1]) * (all[2][0] - all[1][0]);
      active[cell] = thickness > 0 && area != 0 ? 1 : 0;
      collapsed += 1 - active[cell];
    }
    if (std::ranges::count(active, 1) > 0) return;
    throw InputError(deck.where("ZCORN"), collapsed > 0
                                              ? "no active cell has a volume; ZCORN must hold depths, which grow with K"
                                              : "the grid has no active cell");
  }

  std::vector<double> pillars_;  ///< In world coordinates.
  std::vector<double> depths_;
};

}  // namespace

std::unique_ptr<SimulationGrid> parse_corner_point_grid(TextFile file, const IncludeReader& include, Index most_cells) {
  const std::string name = file.name;
  const bool is_modflow_input = fold(file.text.substr(0, 4096)).find("begin ") != std::string::npos;
  const Deck deck(std::move(file), include);
  if (!deck.has("COORD") && is_modflow_input) {
    throw InputError({name},
                     "this looks like an input file of MODFLOW 6; run the model once without NOGRB, and name the .grb "
                     "file that it writes");
  }
  for (const char* keyword : {"COORD", "ZCORN"}) {
    if (deck.has(keyword)) continue;
    throw InputError({name}, fmt::format("the file has no {}: it is cut short, or is neither a corner-point GRDECL nor "
                                         "the binary grid file of a MODFLOW 6 model",
                                         keyword));
  }
  if (!deck.has("SPECGRID") && !deck.has("DIMENS"))
    throw InputError({name}, "the file does not count its cells; add SPECGRID, with the numbers of the deck's DIMENS");
  auto grid = std::make_unique<CornerPointGrid>(deck, most_cells);
  grid->file = name;
  grid->fingerprint = deck.fingerprint();
  return grid;
}

}  // namespace cyclothem
