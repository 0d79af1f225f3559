#include "models/plurigaussian/truncation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "models/plurigaussian/probit_trend.hpp"

namespace cyclothem {
namespace {

/// Where a trend gives a logged facies less than `forbidden_below`, that one cell gives it `allowed_share`.
constexpr double forbidden_below = 1e-4;
constexpr double allowed_share = 0.05;

}  // namespace

Truncation::Truncation(const PlurigaussianLaw& law, const Setting& setting)
    : law_(law), setting_(setting), occurs_(setting.names.facies.size(), law.trend.varies_laterally() || law.measure) {
  if (!law.trend.varies_laterally()) {
    const Matrix<double> curve = law.trend.in_column({});
    by_level_ = law.thresholds(curve);
    for (Index n = 0; n < std::ssize(curve.values()); ++n) {
      if (curve.values()[n] > 0) occurs_[n % curve.columns()] = true;
    }
  }
  Problems problems;
  for (const std::span<const LoggedCell> cells : by_column(setting.cells)) {
    const Matrix<double> proportions = law.trend.in_column(cells.front().column);
    int reported_line = -1;
    for (const LoggedCell& cell : cells) {
      Problems repeated;
      add_bounds(cell, proportions.row(cell.k), cell.source.line == reported_line ? repeated : problems);
      reported_line = cell.source.line;
    }
  }
  problems.raise();
}

std::vector<double> Truncation::thresholds_at(const LoggedCell& cell, std::span<const double> proportions) {
  std::vector<double> local(proportions.begin(), proportions.end());
  if (local[cell.label.facies] < forbidden_below) {
    for (double& share : local) share *= 1 - allowed_share;
    local[cell.label.facies] += allowed_share;
    forbidden_.push_back(fmt::format("{} in well {} at z {:g}", setting_.names.facies[cell.label.facies],
                                     setting_.wells.wells[cell.well].name,
                                     setting_.frame.elevation(cell.column, setting_.grid().centre(2, cell.k))));
  } else if (!law_.trend.varies_laterally()) {
    std::vector<double> shared(by_level_.rows());
    for (Index split = 0; split < by_level_.rows(); ++split) shared[split] = by_level_(split, cell.k);
    return shared;
  }
  return pinned_.emplace_back(Pinned{&cell, law_.thresholds(local)}).thresholds;
}

void Truncation::add_bounds(const LoggedCell& cell, std::span<const double> proportions, Problems& problems) {
  const auto refuse = [&](const std::string& what) {
    problems.add(setting_.wells.locate(cell.source), "well " + setting_.wells.wells[cell.well].name + ": " + what);
  };
  const std::string facies = quote(setting_.names.facies[cell.label.facies]);
  if (!occurs_[cell.label.facies] || law_.rule.path_to({cell.label.facies}) == nullptr) {
    return refuse(facies + " is logged, but the model gives it a proportion of 0");
  }
  const TruncationRule::Path* path = law_.rule.path_to(cell.label);
  if (path == nullptr) {
    return refuse(fmt::format("diagenesis {} is logged in {}, but model.diagenesis gives it no share of that facies",
                              quote(setting_.names.overprints[cell.label.overprint]), facies));
  }
  if (law_.measure) {
    if (proportions[cell.label.facies] < forbidden_below) {
      return refuse(facies + " is logged, but its cells of the Voronoi rule are too thin or too far out to simulate");
    }
    for (int field = 0; field < 2; ++field) {
      bounds_.push_back(
          {field, cell.column, cell.k, {}, cell.label.facies, law_.measure->starts[cell.label.facies][field]});
      origins_.push_back(&cell);
    }
  }
  const std::vector<Bounds> box = law_.rule.box(*path, thresholds_at(cell, proportions));
  for (int field = 0; field < std::ssize(box); ++field) {
    if (box[field].empty()) return refuse(facies + " is logged, but its share in the model is too small to simulate");
    if (box[field].free()) continue;
    bounds_.push_back({field, cell.column, cell.k, box[field]});
    origins_.push_back(&cell);
  }
}

void Truncation::report(Log& log) const {
  if (forbidden_.empty()) return;
  log.warn(fmt::format("the proportions leave no room for the logged facies in {} ({}); there alone it is given {:g} %",
                       counted(std::ssize(forbidden_), "cell"), first_few(forbidden_, 3), 100 * allowed_share));
}

void Truncation::prepare(const Tile& tile) {
  if (!law_.trend.varies_laterally() || !law_.direct_splits.empty() || by_tile_.contains({tile.i, tile.j})) return;
  by_tile_[{tile.i, tile.j}] = law_.thresholds(law_.trend.on_tile(tile));
}

void Truncation::apply(const Tile& tile, std::span<const float> latent, std::span<std::uint8_t> facies,
                       std::span<std::uint8_t> overprints) {
  const MatrixView<const float> fields{latent.data(), law_.latent.fields(), std::ssize(facies)};
  const auto classify = [&](Index first, Index count, MatrixView<const float> thresholds) {
    law_.rule.classify(fields.column_range(first, count), thresholds, facies.subspan(first),
                       overprints.empty() ? overprints : overprints.subspan(first));
  };
  if (law_.trend.varies_laterally() && !law_.direct_splits.empty()) {
    split_predictors(law_.direct_splits, setting_.frame, tile, on_tile_);
    law_.covariates.calibrate(law_.direct_splits, tile, on_tile_);
    classify(0, fields.columns, on_tile_.view());
  } else if (law_.trend.varies_laterally()) {
    prepare(tile);
    classify(0, fields.columns, by_tile_.at({tile.i, tile.j}).view());
  } else {
    for (Index k = 0; k < by_level_.columns(); ++k) {
      classify(k * tile.columns(), tile.columns(), by_level_.view().column_range(k, 1));
    }
  }
  for (const auto& [cell, thresholds] : pinned_) {
    if (!tile.holds(cell->column)) continue;
    const std::vector<float> own(thresholds.begin(), thresholds.end());
    classify(cell->k * tile.columns() + tile.offset(cell->column), 1, {own.data(), std::ssize(own), 1});
  }
}

}  // namespace cyclothem
