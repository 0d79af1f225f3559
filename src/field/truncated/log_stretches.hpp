#pragma once

#include <span>
#include <vector>

#include "field/truncated/prior_at_data.hpp"

namespace cyclothem {

/// A cell that has values.
struct DataCell {
  Index column = 0;
  Index level = 0;
  std::vector<Index> values;  ///< Ascending.
};

/// By column, and then by level.
std::vector<DataCell> cells_of_layout(const DataLayout& layout);

/// Covers the cells with overlapping stretches of logs, each from its lowest level up. Under a smooth covariance the
/// values beyond a stretch hold those within a range or two of them, so stretches are then longer, and a short log
/// takes in the cells of others that hold it most firmly.
std::vector<std::vector<Index>> choose_stretches(std::span<const DataCell> cells, const GaussianPrior& prior,
                                                 bool rough);

}  // namespace cyclothem
