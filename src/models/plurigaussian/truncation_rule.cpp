#include "models/plurigaussian/truncation_rule.hpp"

#include <algorithm>
#include <array>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

/// A host's overprints and its unaltered rest, in the order of rising latent value.
std::vector<TruncationRule::Leaf> overprint_bands(int facies, const DiagenesisSpec& diagenesis) {
  std::vector<TruncationRule::Leaf> low;
  std::vector<TruncationRule::Leaf> high;
  double unaltered = 1;
  bool varies = false;
  for (int n = 0; n < std::ssize(diagenesis.overprints); ++n) {
    for (const auto& [host, share, varying] : diagenesis.overprints[n].hosts) {
      if (host != facies || (share == 0 && !varying)) continue;
      (diagenesis.overprints[n].high ? high : low).push_back({{facies, n + 1}, share.value_or(0), {}});
      unaltered -= share.value_or(0);
      varies |= varying.has_value();
    }
  }
  // Less is the rounding of shares that sum to 1.
  if (unaltered > 1e-9 || varies) low.push_back({{facies, 0}, std::max(unaltered, 0.0), {}});
  low.insert(low.end(), high.rbegin(), high.rend());
  return low;
}

/// Facies and overprint, a byte each, in one vector lane as wide as a float.
std::int32_t packed(const Label& label) { return label.facies + 256 * label.overprint; }

CYCLOTHEM_VECTORIZED void apply_split(const float* latent, const float* thresholds, bool one_threshold,
                                      std::int32_t low, std::int32_t high, std::span<std::int32_t> labels) {
  if (one_threshold) {
    const float threshold = *thresholds;
    for (std::size_t n = 0; n < labels.size(); ++n) {
      const std::int32_t moved = latent[n] > threshold ? high : low;
      labels[n] = labels[n] == low ? moved : labels[n];
    }
    return;
  }
  for (std::size_t n = 0; n < labels.size(); ++n) {
    const std::int32_t moved = latent[n] > thresholds[n] ? high : low;
    labels[n] = labels[n] == low ? moved : labels[n];
  }
}

CYCLOTHEM_VECTORIZED void unpack(std::span<const std::int32_t> labels, int shift, std::uint8_t* codes) {
#pragma omp simd
  for (std::size_t n = 0; n < labels.size(); ++n) codes[n] = static_cast<std::uint8_t>(labels[n] >> shift);
}

}  // namespace

// A cut into several branches is a chain of splits: the first branch against the rest, and so on.
template <class AddBranch>
void TruncationRule::add_cut(int field, std::size_t branches, Path path, AddBranch add_branch) {
  std::vector<Index> chain;
  for (std::size_t n = 0; n + 1 < branches; ++n) {
    const Index first_leaf = std::ssize(leaves_);
    chain.push_back(std::ssize(splits_));
    splits_.push_back({field, path, {}, {}});
    path.push_back({chain.back(), false});
    add_branch(n, path);
    splits_[chain.back()].low_leaves = {first_leaf, std::ssize(leaves_) - first_leaf};
    path.back().high = true;
  }
  add_branch(branches - 1, path);
  for (const Index split : chain) {
    const Index first_leaf = splits_[split].low_leaves.end();
    splits_[split].high_leaves = {first_leaf, std::ssize(leaves_) - first_leaf};
  }
}

void TruncationRule::add_tree(const RuleTree& tree, const Path& path, const std::optional<DiagenesisSpec>& diagenesis) {
  if (!tree.branches.empty()) {
    return add_cut(tree.field, tree.branches.size(), path,
                   [&](std::size_t n, const Path& to) { add_tree(tree.branches[n], to, diagenesis); });
  }
  hosts_.push_back({{tree.facies, not_logged}, 1, path});
  const DiagenesisSpec overprinting = diagenesis.value_or(DiagenesisSpec{});
  const std::vector<Leaf> bands = overprint_bands(tree.facies, overprinting);
  add_cut(overprinting.field, bands.size(), path, [&](std::size_t n, const Path& to) {
    leaves_.push_back({bands[n].label, bands[n].share, to});
  });
}

TruncationRule::TruncationRule(const PlurigaussianSpec& spec) : fields_(static_cast<int>(spec.fields.size())) {
  if (!spec.voronoi) {
    add_tree(spec.rule, {}, spec.diagenesis);
    return;
  }
  map_.emplace(*spec.voronoi);
  for (int facies = 0; facies <= std::ranges::max(*spec.voronoi, {}, &VoronoiNode::facies).facies; ++facies) {
    const std::size_t first = leaves_.size();
    add_tree({facies}, {}, spec.diagenesis);
    first_labels_.push_back(packed(leaves_[first].label));
  }
}

const TruncationRule::Path* TruncationRule::path_to(const Label& label) const {
  const std::vector<Leaf>& candidates = label.overprint == not_logged ? hosts_ : leaves_;
  const auto found = std::ranges::find(candidates, label, &Leaf::label);
  return found == candidates.end() ? nullptr : &found->path;
}

std::vector<Bounds> TruncationRule::box(const Path& path, std::span<const double> thresholds) const {
  std::vector<Bounds> result(fields_);
  for (const auto& [split, high] : path) {
    Bounds& bounds = result[splits_[split].field];
    if (high) {
      bounds.lower = std::max(bounds.lower, thresholds[split]);
    } else {
      bounds.upper = std::min(bounds.upper, thresholds[split]);
    }
  }
  return result;
}

// Each cell carries the label of the first leaf that it may still reach, so a split only moves cells to its high side.
void TruncationRule::classify(MatrixView<const float> latent, MatrixView<const float> thresholds,
                              std::span<std::uint8_t> facies, std::span<std::uint8_t> overprints) const {
  const bool one_threshold = thresholds.columns == 1;
  std::array<std::int32_t, 1024> storage{};
  for (Index first = 0; first < latent.columns; first += std::ssize(storage)) {
    const std::span<std::int32_t> labels(storage.data(), std::min(std::ssize(storage), latent.columns - first));
    std::ranges::fill(labels, packed(leaves_.front().label));
    if (map_) {
      const std::span<std::uint8_t> codes = facies.subspan(first, labels.size());
      const MatrixView<const float> weights =
          thresholds.row_range(std::ssize(splits_), thresholds.rows - std::ssize(splits_));
      map_->classify(&latent(0, first), &latent(1, first), codes,
                     one_threshold ? weights : weights.column_range(first, std::ssize(codes)));
      std::ranges::transform(codes, labels.begin(), [&](std::uint8_t code) { return first_labels_[code]; });
    }
    for (Index s = 0; s < std::ssize(splits_); ++s) {
      const Split& split = splits_[s];
      apply_split(&latent(split.field, first), &thresholds(s, one_threshold ? 0 : first), one_threshold,
                  packed(leaves_[split.low_leaves.first].label), packed(leaves_[split.high_leaves.first].label),
                  labels);
    }
    unpack(labels, 0, &facies[first]);
    if (!overprints.empty()) unpack(labels, 8, &overprints[first]);
  }
}

}  // namespace cyclothem
