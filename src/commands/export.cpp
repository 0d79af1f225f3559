#include "commands/export.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cstdint>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "commands/ensemble_statistics.hpp"
#include "commands/flow/export_pathlines.hpp"
#include "core/durable.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "geo/geotiff.hpp"

namespace cyclothem {
namespace {

std::vector<std::int64_t> selected_numbers(const std::vector<std::int64_t>& stored, std::span<const Range> selection) {
  if (selection.empty()) return stored;
  std::set<std::int64_t> chosen;
  for (const Range& range : selection) {
    for (std::int64_t number = range.first; number < range.end(); ++number) {
      if (!std::ranges::binary_search(stored, number)) {
        throw InputError({"--select"},
                         fmt::format("the ensemble has no realization {}; it has {}, numbered from {} to {}", number,
                                     stored.size(), stored.front(), stored.back()));
      }
      chosen.insert(number);
    }
  }
  return {chosen.begin(), chosen.end()};
}

}  // namespace

void make_export_folder(const std::filesystem::path& folder, const Communicator& ranks) {
  ranks.on_root([&] {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error)
      throw InputError({"--output"},
                       fmt::format("cannot make the folder {}: {}", quote(folder.string()), error.message()));
  });
}

std::string realization_stem(std::int64_t number) { return fmt::format("realization-{:05}", number); }

Index export_realizations(StoredEnsemble& ensemble, std::span<const Range> selection, ExportFormat format,
                          const std::optional<OntoSpec>& onto, const std::filesystem::path& folder,
                          const Communicator& ranks, Log& log) {
  const std::vector<std::int64_t> numbers = selected_numbers(ensemble.numbers(), selection);
  const Grid& grid = ensemble.layout().frame.grid();
  std::unique_ptr<const Exporter> exporter;
  ranks.together([&] {
    if (const std::optional<FlowSpec>& flow = ensemble.project().study.flow)
      locate_measurements(*flow, ensemble.layout().frame, log);
    exporter = std::make_unique<Exporter>(make_exporter(ensemble.project(), format, onto, log));
    for (Index n = ranks.rank(); n < std::ssize(numbers) && exporter->refuses_gaps(); n += ranks.size())
      exporter->check(ensemble.codes("facies", numbers[n], {0, 0, grid.nx(), grid.ny()}),
                      fmt::format("realization {}", numbers[n]));
  });
  ensemble.review_measurements(numbers, ranks, log);
  make_export_folder(folder, ranks);
  const Stopwatch clock;
  ranks.together([&] {
    for (Index n = ranks.rank(); n < std::ssize(numbers); n += ranks.size()) {
      log.progress({n, std::ssize(numbers), clock.seconds()});
      exporter->write(ensemble.whole(numbers[n]), folder / realization_stem(numbers[n]));
    }
  });
  log.progress({.last = true});
  if (format == ExportFormat::vtk) export_pathlines(ensemble, numbers, folder, ranks, log);
  return std::ssize(numbers);
}

std::filesystem::path export_statistics(const StoredEnsemble& ensemble, ExportFormat format,
                                        const std::filesystem::path& folder, const Communicator& ranks) {
  if (format == ExportFormat::eclipse)
    throw InputError({"--format"}, "a simulator has no keywords for the statistics; grdecl writes them for a viewer");
  ensemble.require_same_on_all_ranks(ranks);
  const Layout& layout = ensemble.layout();
  const Grid& grid = layout.frame.grid();
  const std::vector<std::string>& facies = layout.variables.front().labels;
  ExportedGrid cells{layout.frame, fmt::format("statistics of {} by cyclothem",
                                               counted(std::ssize(ensemble.numbers()), "realization"))};
  ranks.on_root([&] {
    for (std::size_t n = 0; n < facies.size(); ++n)
      cells.arrays.push_back({"probability of " + facies[n], fmt::format("PROB{}", n + 1)});
    cells.arrays.push_back({"entropy", "ENTROPY"});
    for (CellArray& array : cells.arrays) array.values.resize(grid.size());
  });
  const Tiling tiling(grid);
  for (Index n = 0; n < tiling.count(); ++n) {
    const TileStatistics statistics = tile_statistics(ensemble.reader(), layout, tiling[n], ranks);
    const std::size_t size = statistics.entropy.size();
    for (std::size_t array = 0; array < cells.arrays.size(); ++array) {
      paste_tile<float>(
          array < facies.size() ? std::span(statistics.probability).subspan(array * size, size) : statistics.entropy,
          tiling[n], grid, cells.arrays[array].values);
    }
  }
  make_export_folder(folder, ranks);
  std::filesystem::path file;
  ranks.on_root([&] { file = export_grid(cells, format, folder / "statistics"); });
  return file;
}

Index export_thickness_maps(const StoredEnsemble& ensemble, const std::filesystem::path& folder,
                            const Communicator& ranks) {
  ensemble.require_same_on_all_ranks(ranks);
  const Layout& layout = ensemble.layout();
  const Grid& grid = layout.frame.grid();
  const FaciesAmounts amounts =
      measure_amounts(ensemble.reader(), layout, {0, 0, grid.nx(), grid.ny()}, std::ssize(ensemble.numbers()), ranks);
  std::vector<std::string> files;
  ranks.on_root([&] {
    for (auto values = amounts.thickness.begin(); values != amounts.thickness.end();) {
      std::vector<MapBand> bands;
      for (const std::string& facies : layout.variables.front().labels) {
        bands.push_back({facies, Matrix<double>(grid.ny(), grid.nx())});
        std::copy_n(values, grid.columns(), bands.back().values.values().begin());
        values += grid.columns();
      }
      files.push_back(encode_geotiff(layout.frame, bands));
    }
  });
  make_export_folder(folder, ranks);
  ranks.on_root([&] {
    for (std::size_t n = 0; n < files.size(); ++n)
      write_durably(folder / fmt::format("thickness-p{}.tif", reported_percentiles[n]), files[n]);
  });
  return std::ssize(reported_percentiles);
}

}  // namespace cyclothem
