#include "models/plurigaussian/truncation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "models/plurigaussian/power_diagram.hpp"
#include "models/plurigaussian/soft_likelihood.hpp"

namespace cyclothem {
namespace {

/// Where a trend gives a logged facies less than `forbidden_below`, that one cell gives it `allowed_share`.
constexpr double forbidden_below = 1e-4;
constexpr double allowed_share = 0.05;

/// For each logged cell in order, its hard log, or else all its soft ones.
std::vector<std::span<const LoggedCell>> logs_by_cell(const Setting& setting) {
  std::map<std::tuple<Index, Index, Index>, std::span<const LoggedCell>> by_place;
  for (const LoggedCell& cell : setting.cells) {
    if (!cell.label.is_soft()) by_place.emplace_hint(by_place.end(), cell.place(), std::span(&cell, 1));
  }
  for (const LoggedCell& cell : setting.soft) by_place.try_emplace(cell.place(), at_same_place(setting.soft, cell));
  std::vector<std::span<const LoggedCell>> logs(by_place.size());
  std::ranges::transform(by_place, logs.begin(), [](const auto& entry) { return entry.second; });
  return logs;
}

}  // namespace

Truncation::Truncation(const PlurigaussianLaw& law, const Setting& setting)
    : law_(law),
      setting_(setting),
      occurs_(setting.names.facies.size(), law.trend.varies_laterally() || (law.measure && !law.weighs_map)) {
  if (!law.trend.varies_laterally()) {
    const Matrix<double> curve = law.trend.in_column({});
    if (!law.varies_laterally()) by_level_ = law.thresholds(curve, law.shares_on({}));
    for (Index n = 0; n < std::ssize(curve.values()); ++n) {
      if (curve.values()[n] > 0) occurs_[n % curve.columns()] = true;
    }
  }
  Problems problems;
  Matrix<double> proportions;
  const LoggedCell* before = nullptr;
  for (const std::span<const LoggedCell> logs : logs_by_cell(setting)) {
    const LoggedCell& cell = logs.front();
    const bool goes_on = before != nullptr && before->column == cell.column;
    if (!goes_on) {
      proportions = law.trend.in_column(cell.column);
      shares_ = law.shares_on({cell.column.i, cell.column.j});
      ++columns_;
    }
    const std::string fault =
        cell.label.is_soft() ? add_soft(logs, proportions.row(cell.k)) : add_hard(cell, proportions.row(cell.k));
    if (!fault.empty() && !(goes_on && before->source.line == cell.source.line))
      problems.add(setting.wells.locate(cell.source), "well " + setting.wells.wells[cell.well].name + ": " + fault);
    before = &cell;
  }
  likelihoods_.clear();
  problems.raise();
}

bool Truncation::make_room_for_overprint(const LoggedCell& cell) {
  const std::vector<TruncationRule::Leaf>& leaves = law_.rule.leaves();
  const std::span<double> shares = shares_.row(cell.k);
  const auto logged = std::ranges::find_if(leaves, [&](const TruncationRule::Leaf& leaf) {
    return leaf.label.facies == cell.label.facies && leaf.label.overprint == cell.label.overprint;
  });
  if (shares.empty() || logged == leaves.end() || shares[logged - leaves.begin()] >= forbidden_below) return false;
  for (std::size_t n = 0; n < leaves.size(); ++n)
    shares[n] *= leaves[n].label.facies == cell.label.facies ? 1 - allowed_share : 1;
  shares[logged - leaves.begin()] += allowed_share;
  note_forbidden(cell, setting_.names.facies[cell.label.facies] + " with diagenesis " +
                           setting_.names.overprints[cell.label.overprint]);
  return true;
}

void Truncation::note_forbidden(const LoggedCell& cell, const std::string& what) {
  forbidden_.push_back(fmt::format("{} in well {} at z {:g}", what, setting_.wells.wells[cell.well].name,
                                   setting_.frame.elevation(cell.column, setting_.grid().centre(2, cell.k))));
}

std::vector<double> Truncation::thresholds_at(const LoggedCell& cell, std::span<const int> allowed,
                                              std::span<double> proportions) {
  const bool own_shares = make_room_for_overprint(cell);
  if (std::ranges::all_of(allowed, [&](int facies) { return proportions[facies] < forbidden_below; })) {
    for (double& share : proportions) share *= 1 - allowed_share;
    for (const int facies : allowed) proportions[facies] += allowed_share / static_cast<double>(allowed.size());
    note_forbidden(cell, setting_.names.facies[allowed.front()]);
  } else if (!law_.varies_laterally() && !own_shares) {
    std::vector<double> shared(by_level_.rows());
    for (Index split = 0; split < by_level_.rows(); ++split) shared[split] = by_level_(split, cell.k);
    return shared;
  }
  return pinned_.emplace_back(Pinned{&cell, law_.thresholds(proportions, {}, shares_.row(cell.k))}).thresholds;
}

const Truncation::LocalMap* Truncation::map_at(std::span<const double> thresholds) {
  if (!law_.measure) return nullptr;
  const std::vector<double> weights(law_.rule.map_weights(thresholds).begin(), law_.rule.map_weights(thresholds).end());
  if (const auto known = maps_.find(weights); known != maps_.end()) return &known->second;
  LocalMap local{VoronoiMap(law_.rule.map()->nodes(), weights), law_.measure->starts};
  if (law_.weighs_map) local.starts = likeliest_places(local.map, law_.correlation(0, 1), weights.size());
  return &maps_.emplace(weights, std::move(local)).first->second;
}

void Truncation::add_value(const LoggedCell& cell, int field, const Bounds& bounds, int facies, const LocalMap* local) {
  BoundedValue& value = bounds_.emplace_back(BoundedValue{field, cell.column, cell.k, bounds});
  origins_.push_back(&cell);
  if (local == nullptr || field >= 2) return;
  value.facies = cell.label.is_soft() ? -1 : facies;
  value.start = local->starts[facies][field];
  value.map = &local->map;
}

std::string Truncation::add_hard(const LoggedCell& cell, std::span<double> proportions) {
  const std::string facies = quote(setting_.names.facies[cell.label.facies]);
  if (!occurs_[cell.label.facies] || law_.rule.path_to({cell.label.facies}) == nullptr)
    return facies + " is logged, but the model gives it a proportion of 0";
  const TruncationRule::Path* path = law_.rule.path_to(cell.label);
  if (path == nullptr) {
    return fmt::format("diagenesis {} is logged in {}, but model.diagenesis gives it no share of that facies",
                       quote(setting_.names.overprints[cell.label.overprint]), facies);
  }
  if (law_.measure && !law_.weighs_map && proportions[cell.label.facies] < forbidden_below)
    return facies + " is logged, but its cells of the Voronoi rule are too thin or too far out to simulate";
  const std::vector<double> thresholds = thresholds_at(cell, {&cell.label.facies, 1}, proportions);
  const std::vector<Bounds> box = law_.rule.box(*path, thresholds);
  const LocalMap* local = map_at(thresholds);
  for (int field = 0; field < std::ssize(box); ++field) {
    if (box[field].empty()) return facies + " is logged, but its share in the model is too small to simulate";
    if (!box[field].free() || (law_.measure && field < 2)) add_value(cell, field, box[field], cell.label.facies, local);
  }
  return {};
}

const Truncation::SharedLikelihood& Truncation::likelihood_of(std::span<const double> weights,
                                                              std::span<const double> thresholds,
                                                              std::span<const double> proportions) {
  std::vector<double> key;
  for (const std::span<const double> part : {weights, thresholds, proportions})
    key.insert(key.end(), part.begin(), part.end());
  const auto [place, fresh] = likelihoods_.try_emplace(std::move(key));
  SharedLikelihood& shared = place->second;
  if (!fresh) return shared;
  CellLikelihood own = cell_likelihood(law_.rule, weights, thresholds, proportions);
  shared = {own.pieces.front().weight > 0, std::move(own.fields), own.first_facies, map_at(thresholds)};
  if (shared.possible && !shared.fields.empty()) {
    shared.likelihood = std::make_shared<const PiecewiseLikelihood>(
        std::move(own.pieces), shared.local != nullptr ? &shared.local->map : nullptr);
  }
  return shared;
}

std::string Truncation::add_soft(std::span<const LoggedCell> logs, std::span<double> proportions) {
  const LoggedCell& cell = logs.front();
  const std::vector<double> weights = leaf_weights(law_.rule, logs, setting_.wells);
  std::vector<int> allowed;
  for (std::size_t n = 0; n < weights.size(); ++n) {
    const int facies = law_.rule.leaves()[n].label.facies;
    const bool occurs = law_.measure && !law_.weighs_map ? proportions[facies] >= forbidden_below : occurs_[facies];
    if (weights[n] > 0 && occurs && std::ranges::count(allowed, facies) == 0) allowed.push_back(facies);
  }
  const SharedLikelihood* own = nullptr;
  if (!allowed.empty()) own = &likelihood_of(weights, thresholds_at(cell, allowed, proportions), proportions);
  if (own == nullptr || !own->possible) {
    return fmt::format("{}{} is logged, but the model gives {} a proportion of 0",
                       quote(setting_.wells.soft_of(cell.label).text(setting_.names.facies)),
                       cell.label.overprint == not_logged
                           ? ""
                           : " with diagenesis " + quote(setting_.names.overprints[cell.label.overprint]),
                       logs.size() > 1 ? "what all logs of that cell allow" : "that");
  }
  const auto& [possible, fields, first_facies, local, likelihood] = *own;
  if (fields.empty()) return {};
  // Neighbours in a tree, of which one is certain, are just a wider box.
  const bool just_bounds = likelihood->is_hard() && !law_.measure;
  if (!just_bounds) soft_.push_back({bounds_.size(), likelihood});
  for (std::size_t n = 0; n < fields.size(); ++n) {
    const Bounds& bounds = likelihood->support().box[n];
    if (!just_bounds || !bounds.free()) add_value(cell, fields[n], bounds, first_facies, local);
  }
  return {};
}

void Truncation::report(Log& log) const {
  if (forbidden_.empty()) return;
  log.warn(fmt::format("the proportions leave no room for the logged facies in {} ({}); there alone it is given {:g} %",
                       counted(std::ssize(forbidden_), "cell"), first_few(forbidden_, 3), 100 * allowed_share));
}

void Truncation::prepare(const Tile& tile) {
  if (!law_.varies_laterally() || !law_.direct_splits.empty() || by_tile_.contains({tile.i, tile.j})) return;
  by_tile_[{tile.i, tile.j}] = law_.thresholds(law_.trend.on_tile(tile), law_.shares_on(tile));
}

void Truncation::apply(const Tile& tile, std::span<const float> latent, std::span<std::uint8_t> facies,
                       std::span<std::uint8_t> overprints) {
  const MatrixView<const float> fields{latent.data(), law_.latent.fields(), std::ssize(facies)};
  const auto classify = [&](Index first, Index count, MatrixView<const float> thresholds) {
    law_.rule.classify(fields.column_range(first, count), thresholds, facies.subspan(first),
                       overprints.empty() ? overprints : overprints.subspan(first));
  };
  if (law_.varies_laterally() && !law_.direct_splits.empty()) {
    law_.direct_thresholds(setting_.frame, tile, on_tile_);
    classify(0, fields.columns, on_tile_.view());
  } else if (law_.varies_laterally()) {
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
