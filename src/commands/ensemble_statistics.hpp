#pragma once

#include <filesystem>
#include <vector>

#include "analysis/statistics.hpp"
#include "commands/thickness.hpp"
#include "core/log.hpp"
#include "parallel/communicator.hpp"
#include "store/cube_file.hpp"
#include "store/ensemble_reader.hpp"

namespace cyclothem {

/// What only an ensemble can tell.
struct EnsembleExtras {
  Index realizations = 0;
  std::vector<double> largest_body;  ///< The mean share of a facies that lies in its largest body.
  Matrix<double> spanning;           ///< [facies, axis]: the share of realizations in which a body spans the deposit.
  double mean_entropy = 0;
  FaciesVolumes volumes;
  std::filesystem::path cubes;  ///< Where the statistics of cells and columns were written; empty if they could not be.
};

// All are collective. Each rank streams its share of the realizations, so memory does not grow with their number.

/// Counts cells and pairs, and measures connectivity. It holds one realization at a time.
Observations observe_ensemble(const EnsembleReader& ensemble, const Layout& layout, const Survey& survey,
                              const Communicator& ranks, EnsembleExtras& extras, Log& log);

/// The probabilities and entropy on a rectangle of columns.
TileStatistics tile_statistics(const EnsembleReader& ensemble, const Layout& layout, const Tile& tile,
                               const Communicator& ranks);

/// Writes each cell's probabilities and entropy, and each column's thicknesses. It holds one tile at a time.
void write_cell_statistics(const EnsembleReader& ensemble, const Layout& layout, const std::filesystem::path& path,
                           const Communicator& ranks, EnsembleExtras& extras, Log& log);

}  // namespace cyclothem
