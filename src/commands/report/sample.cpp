#include "commands/report/sample.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <set>
#include <span>
#include <string>

#include "analysis/observe_cells.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

// With these, a report of any ensemble is written in seconds, and its page stays under 10 MB.
constexpr Index most_cells_read = 200'000'000;
constexpr Index most_cells_counted = 30'000'000;
constexpr Index most_picture_bytes = 5'500'000;
constexpr Index most_beds_shown = 60'000;
constexpr std::size_t most_logs_shown = 5000;

/// The axes along a slice's rows and columns of pixels.
std::array<int, 2> picture_axes(int axis) { return {axis == 0 ? 1 : 0, axis == 2 ? 1 : 2}; }

/// Half go through the wells, the fullest first. The others are evenly spread.
std::set<Index> slice_positions(const Setting& setting, int axis, Index wanted) {
  const Index cells = setting.grid().cells[axis];
  std::vector<Index> logged(cells);
  for (const LoggedCell& cell : setting.cells) {
    if (axis < 2) ++logged[axis == 0 ? cell.column.i : cell.column.j];
  }
  std::set<Index> positions;
  while (std::ssize(positions) < (wanted + 1) / 2 && std::ranges::max(logged) > 0) {
    const auto fullest = std::ranges::max_element(logged);
    positions.insert(fullest - logged.begin());
    *fullest = 0;
  }
  const Index even = wanted - std::ssize(positions);
  for (Index n = 0; n < even; ++n) positions.insert(middle_of(n, even, cells));
  return positions;
}

/// Sets the pixels, and returns the slices on each axis, with which so many planes a slice fit the page.
Index fit_pictures(Viewer& viewer, Index planes) {
  for (Index side = 700;; side = side * 4 / 5) {
    const Index slices = std::clamp<Index>(side / 44, 3, 16);
    for (int axis = 0; axis < 3; ++axis) viewer.pixels[axis] = std::min(viewer.grid.cells[axis], side);
    const auto [x, y, z] = viewer.pixels;
    if (planes * (std::min(slices, x) * y * z + std::min(slices, y) * x * z + std::min(slices, z) * x * y) <=
        most_picture_bytes)
      return slices;
  }
}

std::vector<ShownLog> shown_logs(const Setting& setting) {
  std::vector<ShownLog> logs;
  Index beds = 0;
  for (const std::span<const LoggedCell> cells : by_column(setting.cells)) {
    const auto [offset, stretch] = setting.frame.placement(cells.front().column);
    ShownLog& log = logs.emplace_back(
        ShownLog{setting.wells.wells[cells.front().well].name.substr(0, 60), cells.front().column, offset, stretch});
    for (const LoggedCell& cell : cells) {
      if (log.beds.empty() || log.beds.back()[1] != cell.k || log.beds.back()[2] != cell.label.facies)
        log.beds.push_back({cell.k, 0, cell.label.facies});
      log.beds.back()[1] = cell.k + 1;
    }
    beds += std::ssize(log.beds);
  }
  const Index stride = std::max(divide_up(beds, most_beds_shown), divide_up(std::ssize(logs), most_logs_shown));
  std::vector<ShownLog> kept;
  for (Index n = 0; n < std::ssize(logs); n += stride) kept.push_back(std::move(logs[n]));
  return kept;
}

Viewer::Shown shown_variable(const Variable& variable, const Study& study) {
  Viewer::Shown shown{variable.name};
  for (std::size_t n = 0; n < variable.labels.size(); ++n) {
    std::string colour = default_colour(n);
    if (variable.name == "facies" && !study.colours.empty()) colour = study.colours[n];
    if (variable.name == "diagenesis") colour = n == 0 ? "#e4e4e4" : default_colour(n + 3);
    shown.legend.push_back({variable.labels[n], colour});
  }
  return shown;
}

/// Gathers the slices' pictures, and counts the facies in their pixels.
class SliceCutter {
 public:
  SliceCutter(Viewer& viewer, const Setting& setting) : viewer_(viewer), facies_(std::ssize(setting.names.facies)) {
    const Index pictures = std::ssize(viewer.variables) * std::ssize(viewer.realizations);
    const Index slices = fit_pictures(viewer, pictures + facies_ + 1);
    for (int axis = 0; axis < 3; ++axis) {
      const auto [across, up] = picture_axes(axis);
      for (const Index position : slice_positions(setting, axis, slices)) {
        Slice& slice = viewer.slices.emplace_back(Slice{axis, position});
        slice.codes.assign(pictures, Plane(viewer.pixels[across] * viewer.pixels[up]));
        counts_.emplace_back(std::ssize(slice.codes.front()), facies_);
        for (Index n = 0; n < viewer.pixels[across] && axis < 2 && viewer.stratigraphic; ++n) {
          const std::array<Index, 3> cell = cell_of(slice, n, 0);
          const auto [offset, stretch] = setting.frame.placement({cell[0], cell[1]});
          slice.offsets.push_back(offset);
          slice.stretches.push_back(stretch);
        }
      }
    }
  }

  /// Finds the pixels that lie in a tile.
  void move_to(const Tile& tile) {
    places_.clear();
    for (std::size_t s = 0; s < viewer_.slices.size(); ++s) {
      const auto [across, up] = picture_axes(viewer_.slices[s].axis);
      for (Index pixel = 0; pixel < viewer_.pixels[across] * viewer_.pixels[up]; ++pixel) {
        const auto [i, j, k] =
            cell_of(viewer_.slices[s], pixel % viewer_.pixels[across], pixel / viewer_.pixels[across]);
        if (tile.holds({i, j})) places_.push_back({s, pixel, k * tile.columns() + tile.offset({i, j})});
      }
    }
  }

  void show(std::span<const std::uint8_t> codes, Index picture) {
    for (const auto& [slice, pixel, cell] : places_) viewer_.slices[slice].codes[picture][pixel] = codes[cell];
  }

  void count(std::span<const std::uint8_t> facies) {
    for (const auto& [slice, pixel, cell] : places_) {
      if (facies[cell] < facies_) ++counts_[slice](pixel, facies[cell]);
    }
  }

  void finish(Index realizations) {
    viewer_.full_entropy = Slice::full_entropy(facies_);
    for (std::size_t s = 0; s < counts_.size(); ++s) viewer_.slices[s].set_shares(counts_[s], realizations);
  }

 private:
  struct Place {
    std::size_t slice = 0;
    Index pixel = 0;
    Index cell = 0;
  };

  [[nodiscard]] std::array<Index, 3> cell_of(const Slice& slice, Index column, Index row) const {
    const auto [across, up] = picture_axes(slice.axis);
    std::array<Index, 3> cell{};
    cell[slice.axis] = slice.position;
    cell[across] = middle_of(column, viewer_.pixels[across], viewer_.grid.cells[across]);
    cell[up] = middle_of(row, viewer_.pixels[up], viewer_.grid.cells[up]);
    return cell;
  }

  Viewer& viewer_;
  Index facies_;
  std::vector<Matrix<std::uint16_t>> counts_;  ///< For each slice, [pixel, facies].
  std::vector<Place> places_;
};

/// Pairs are counted within tiles, so lateral lags stay shorter than those.
std::vector<Analysis> analyses_without_ensemble(const Project& project) {
  const Grid& grid = project.study.grid;
  Log silent;
  std::vector<Analysis> all = {analyze_study(project, {}, Communicator(), silent)};
  AnalysisOptions lateral{grid.nx() > 1 ? 0 : 1};
  const Tile tile = Tiling(grid).largest();
  for (Index steps = 1; steps < (lateral.axis == 0 ? tile.nx : tile.ny) * 2 / 3; steps += 1 + steps / 2)
    lateral.lags.push_back(static_cast<double>(steps) * grid.spacing[lateral.axis]);
  if (!lateral.lags.empty()) all.push_back(analyze_study(project, lateral, Communicator(), silent));
  return all;
}

Index missed_on(const Tile& tile, std::span<const std::uint8_t> facies, std::span<const LoggedCell> cells) {
  return std::ranges::count_if(cells, [&](const LoggedCell& cell) {
    return tile.holds(cell.column) && !cell.label.is_soft() &&
           facies[cell.k * tile.columns() + tile.offset(cell.column)] != cell.label.facies;
  });
}

}  // namespace

EnsembleSample sample_ensemble(const StoredEnsemble& ensemble) {
  const Project& project = ensemble.project();
  const Grid& grid = project.study.grid;
  const std::vector<std::int64_t>& stored = ensemble.numbers();
  EnsembleSample sample{{grid, project.study.layering != Layering::horizontal}, SoftRowTally(project.setting)};
  sample.realizations = std::min(std::clamp<Index>(most_cells_read / grid.size(), 1, 400), std::ssize(stored));
  sample.counted_realizations = std::clamp<Index>(most_cells_counted / grid.size(), 1, sample.realizations);
  sample.analyses = analyses_without_ensemble(project);
  std::vector<Observations> observations;
  for (const Analysis& analysis : sample.analyses) observations.emplace_back(analysis.survey);

  Viewer& viewer = sample.viewer;
  const Index shown = std::min<Index>(sample.realizations, 10);
  viewer.realizations.assign(stored.begin(), stored.begin() + shown);
  viewer.logs = shown_logs(project.setting);
  for (const Variable& variable : ensemble.layout().variables) {
    if (variable.categorical()) viewer.variables.push_back(shown_variable(variable, project.study));
  }
  SliceCutter cutter(viewer, project.setting);
  const Tiling tiling(grid);
  for (Index step = 0; step < tiling.count() * sample.realizations; ++step) {
    const Tile tile = tiling[step / sample.realizations];
    const Index n = step % sample.realizations;
    if (n == 0) cutter.move_to(tile);
    const std::vector<std::uint8_t> facies = ensemble.codes("facies", stored[n], tile);
    cutter.count(facies);
    sample.soft_rows.add(tile, facies);
    sample.missed_cells += missed_on(tile, facies, project.setting.cells);
    for (Index v = 0; v < std::ssize(viewer.variables) && n < shown; ++v)
      cutter.show(v == 0 ? facies : ensemble.codes(viewer.variables[v].name, stored[n], tile), v * shown + n);
    for (std::size_t a = 0; a < observations.size() && n < sample.counted_realizations; ++a) {
      Survey on_tile = sample.analyses[a].survey;
      on_tile.grid.cells = {tile.nx, tile.ny, grid.nz()};
      observe_realization(facies, {}, on_tile, observations[a]);
    }
  }
  cutter.finish(sample.realizations);
  for (std::size_t a = 0; a < observations.size(); ++a) sample.analyses[a].ensemble = summarize(observations[a]);
  if (sample.realizations > 1) {
    viewer.statistics_note = fmt::format(
        "How often each cell has a facies, over {}{}. Entropy is 0 where they all agree.",
        sample.realizations < std::ssize(stored) ? "the first " : "all ", counted(sample.realizations, "realization"));
  }
  return sample;
}

}  // namespace cyclothem
