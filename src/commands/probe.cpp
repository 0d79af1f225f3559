#include "commands/probe.hpp"

#include <fmt/format.h>
#include <cmath>
#include <memory>

#include "commands/ensemble_statistics.hpp"
#include "commands/project/stored_ensemble.hpp"
#include "regrid/coverage.hpp"

namespace cyclothem {

Prognosis probe_folder(const std::filesystem::path& folder, double x, double y, const Communicator& ranks, Log& log) {
  const FolderPaths paths{folder};
  const std::unique_ptr<Project> project = load_stored_project(paths, {}, ranks);
  const Frame& frame = project->setting.frame;
  const Grid& grid = frame.grid();
  const Point place = grid.to_grid({x, y, 0});
  const Column column{grid.locate(0, place[0]), grid.locate(1, place[1])};
  const bool in_grid = column.i >= 0 && column.j >= 0;
  if (!in_grid || frame.active(column).count == 0) {
    throw InputError(
        {"--at"}, fmt::format("the point {}, {} lies {}; the deposit is within {}", x, y,
                              in_grid ? "in a column with no deposit" : "outside the grid", extent_of(frame).text()));
  }
  const StoredEnsemble ensemble(*project, paths, ranks, log);
  ensemble.require_same_on_all_ranks(ranks);
  const Tile tile{column.i, column.j, 1, 1};
  const TileStatistics statistics = tile_statistics(ensemble.reader(), ensemble.layout(), tile, ranks);
  Prognosis prognosis{project->study.facies, column, grid.world_centre(column)};
  for (Index k = grid.nz() - 1; k >= 0; --k) {
    if (std::isnan(statistics.probability[k])) continue;
    prognosis.elevations.push_back(frame.elevation(column, grid.centre(2, k)));
    std::vector<double>& level = prognosis.probability.emplace_back();
    for (std::size_t at = k; at < statistics.probability.size(); at += grid.nz())
      level.push_back(statistics.probability[at]);
  }
  prognosis.amounts =
      measure_amounts(ensemble.reader(), ensemble.layout(), tile, std::ssize(ensemble.numbers()), ranks);
  return prognosis;
}

}  // namespace cyclothem
