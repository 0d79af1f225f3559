#pragma once

#include <vector>

#include "commands/analyze.hpp"
#include "commands/project/stored_ensemble.hpp"
#include "commands/report/soft_rows.hpp"
#include "report/document.hpp"

namespace cyclothem {

/// What a report reads of an ensemble. It takes the first realizations, a tile at a time, so its time and memory are
/// bounded however many there are.
struct EnsembleSample {
  Viewer viewer;
  SoftRowTally soft_rows;
  Index realizations = 0;
  Index missed_cells = 0;          ///< Hard cells that have another facies, over those realizations.
  Index counted_realizations = 0;  ///< Those in the analyses.
  std::vector<Analysis> analyses;  ///< Upward, and along x, or along y if x has one cell.
};

EnsembleSample sample_ensemble(const StoredEnsemble& ensemble);

}  // namespace cyclothem
