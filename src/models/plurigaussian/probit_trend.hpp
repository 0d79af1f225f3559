#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "models/model.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

// A trend as a tree of two-way splits of the facies. Of the cells that reach a split, the share that takes its low side
// is Φ(η), where η is a sum of curves and a map in the covariates below. If a split has a field of its own, η is its
// threshold.

/// Of a cell's centre: the depth below `grid.top`, the elevation, the grid's x and y, and x and y again for the terms
/// that fade with depth.
std::array<double, trend_covariate_names.size()> trend_covariates(const Frame& frame, const Column& column, Index k);

/// Each split's η on a tile before its calibrations (`covariates.hpp`), as [split, z · columns + column of the tile].
void split_predictors(std::span<const TrendSplit> splits, const Frame& frame, const Tile& tile,
                      Matrix<float>& predictors);

/// [cell, facies] for the splits' η [split, cell]. A facies that no split names has none.
Matrix<double> split_proportions(std::span<const TrendSplit> splits, const Matrix<float>& predictors, Index facies);

/// With no curves yet.
TrendSplit split_between(std::span<const RuleTree> low, std::span<const RuleTree> high);

/// The splits of a rule in the order of TruncationRule's, with no curves yet.
std::vector<TrendSplit> splits_of(const RuleTree& rule);

/// As in "clay against sand, gravel".
std::string split_name(const TrendSplit& split, const std::vector<std::string>& facies);

/// The logged cells that reach a split. An outcome is true on its low side, and each well is a group. The cells of a
/// bed repeat each other, so a sample's weight is one over the harmonic mean of the two sides' beds, in cells.
BinarySamples samples_at_split(const TrendSplit& split, std::span<const LoggedCell> cells, const Frame& frame);

}  // namespace cyclothem
