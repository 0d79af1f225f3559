#include "commands/ensemble_statistics.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "analysis/connectivity.hpp"
#include "analysis/observe_cells.hpp"
#include "core/shares.hpp"
#include "core/stopwatch.hpp"
#include "store/cube_file.hpp"

namespace cyclothem {
namespace {

const Variable* find_variable(const Layout& layout, std::string_view name) {
  const auto found = std::ranges::find(layout.variables, name, &Variable::name);
  return found == layout.variables.end() ? nullptr : &*found;
}

/// [label, z, column], over all ranks' realizations.
std::vector<float> label_shares(const EnsembleReader& ensemble, const Variable& variable, const Tile& tile,
                                Index levels, const Communicator& ranks) {
  const Index cells = levels * tile.columns();
  const Index labels = std::ssize(variable.labels);
  std::vector<std::int64_t> counts(labels * cells);
  std::vector<std::uint8_t> codes(cells);
  ranks.together([&] {
    for (Index position = ranks.rank(); position < ensemble.realizations(); position += ranks.size()) {
      ensemble.read(variable, position, tile, codes);
      for (Index cell = 0; cell < cells; ++cell) {
        if (codes[cell] < labels) ++counts[codes[cell] * cells + cell];
      }
    }
  });
  ranks.sum(counts);
  std::vector<float> shares(counts.size());
  for (Index cell = 0; cell < cells; ++cell) {
    double total = 0;
    for (Index at = cell; at < labels * cells; at += cells) total += static_cast<double>(counts[at]);
    // Under a sequence, a cell has a facies in only some realizations.
    if (total > 0) total = static_cast<double>(ensemble.realizations());
    for (Index at = cell; at < labels * cells; at += cells)
      shares[at] = static_cast<float>(static_cast<double>(counts[at]) / total);
  }
  return shares;
}

std::vector<float> entropy_of(const std::vector<float>& probability, Index cells) {
  std::vector<float> entropy(cells);
  for (Index at = 0; at < std::ssize(probability); ++at) entropy[at % cells] += entropy_term(probability[at]);
  return entropy;
}

}  // namespace

Observations observe_ensemble(const EnsembleReader& ensemble, const Layout& layout, const Survey& survey,
                              const Communicator& ranks, EnsembleExtras& extras, Log& log) {
  const Grid& grid = survey.grid;
  const Variable* diagenesis = find_variable(layout, "diagenesis");
  Observations observations(survey);

  extras.realizations = ensemble.realizations();
  extras.spanning = Matrix<double>(survey.facies, 3);
  extras.largest_body.assign(survey.facies, 0);
  std::vector<double> occurrences(survey.facies);
  const Stopwatch clock;
  ranks.together([&] {
    std::vector<std::uint8_t> facies(grid.size());
    std::vector<std::uint8_t> overprints(diagenesis != nullptr ? grid.size() : 0);
    for (Index position = ranks.rank(); position < extras.realizations; position += ranks.size()) {
      log.progress({position, extras.realizations, clock.seconds()});
      ensemble.read(layout.variables.front(), position, {0, 0, grid.nx(), grid.ny()}, facies);
      if (diagenesis != nullptr) ensemble.read(*diagenesis, position, {0, 0, grid.nx(), grid.ny()}, overprints);
      observe_realization(facies, overprints, survey, observations);
      const std::vector<Bodies> bodies = find_bodies(facies, grid, survey.facies);
      for (Index f = 0; f < survey.facies; ++f) {
        if (bodies[f].cells == 0) continue;
        ++occurrences[f];
        extras.largest_body[f] += static_cast<double>(bodies[f].largest) / static_cast<double>(bodies[f].cells);
        for (int axis = 0; axis < 3; ++axis) extras.spanning(f, axis) += bodies[f].spans[axis] ? 1 : 0;
      }
    }
  });
  log.progress({.last = true});
  observations.sum_over(ranks);
  for (const std::span<double> sums :
       {std::span(occurrences), std::span(extras.largest_body), extras.spanning.values()})
    ranks.sum(sums);
  for (Index f = 0; f < survey.facies; ++f) extras.largest_body[f] /= occurrences[f];
  for (double& share : extras.spanning.values()) share /= static_cast<double>(extras.realizations);
  return observations;
}

TileStatistics tile_statistics(const EnsembleReader& ensemble, const Layout& layout, const Tile& tile,
                               const Communicator& ranks) {
  const Index levels = layout.frame.grid().nz();
  TileStatistics statistics{tile, label_shares(ensemble, layout.variables.front(), tile, levels, ranks)};
  statistics.entropy = entropy_of(statistics.probability, levels * tile.columns());
  if (const Variable* diagenesis = find_variable(layout, "diagenesis"))
    statistics.overprint_probability = label_shares(ensemble, *diagenesis, tile, levels, ranks);
  return statistics;
}

void write_cell_statistics(const EnsembleReader& ensemble, const Layout& layout, const std::filesystem::path& path,
                           const Communicator& ranks, EnsembleExtras& extras, Log& log) {
  const Grid& grid = layout.frame.grid();
  const Variable& facies = layout.variables.front();
  const Variable* diagenesis = find_variable(layout, "diagenesis");
  std::optional<StatisticsWriter> writer;
  ranks.on_root([&] {
    if (::access(std::filesystem::absolute(path).parent_path().c_str(), W_OK) != 0) {
      return log.warn("the folder is read-only, so " + path.filename().string() + " is not written");
    }
    writer.emplace(path, layout.frame, facies.labels,
                   diagenesis != nullptr ? diagenesis->labels : std::vector<std::string>(), ensemble.realizations(),
                   reported_percentiles);
    extras.cubes = path;
  });
  const Tiling tiling(grid);
  double entropy = 0;
  for (Index n = 0; n < tiling.count(); ++n) {
    const TileStatistics statistics = tile_statistics(ensemble, layout, tiling[n], ranks);
    for (const float value : statistics.entropy) entropy += std::isnan(value) ? 0 : value;
    ranks.on_root([&] {
      if (writer) writer->write(statistics);
    });
  }
  extras.mean_entropy = entropy / static_cast<double>(layout.frame.active_cells());
  const FaciesAmounts amounts =
      measure_amounts(ensemble, layout, {0, 0, grid.nx(), grid.ny()}, ensemble.realizations(), ranks);
  extras.volumes = amounts.volumes;
  ranks.on_root([&] {
    if (!writer) return;
    writer->write_thickness(amounts.thickness);
    writer->commit();
  });
}

}  // namespace cyclothem
