#pragma once

#include <span>
#include <vector>

#include "field/truncated/piecewise_likelihood.hpp"
#include "field/truncated/prior_at_data.hpp"

namespace cyclothem {

/// A cell that has values.
struct DataCell {
  Index column = 0;
  Index level = 0;
  int first_field = 0;
  std::vector<Index> values;  ///< Ascending.
  const PiecewiseLikelihood* likelihood = nullptr;
  bool soft = false;
};

/// By column, and then by level. They have no likelihoods yet.
std::vector<DataCell> cells_of_layout(const DataLayout& layout);

/// Adds to a part of one log the cells of others that are most correlated with it, up to a length, and orders them all
/// by level.
void take_in_neighbours(std::vector<Index>& log, Index length, double least_correlation,
                        std::span<const DataCell> cells, const GaussianPrior& prior);

/// Covers the cells with overlapping stretches of logs, each from its lowest level up. Under a smooth covariance the
/// values beyond a stretch hold those within a range or two of them, so stretches are then longer, and a short log
/// takes in the cells of others that hold it most firmly.
std::vector<std::vector<Index>> choose_stretches(std::span<const DataCell> cells, const GaussianPrior& prior,
                                                 bool rough);

}  // namespace cyclothem
