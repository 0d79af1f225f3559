#include "field/dealt_blocks.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cyclothem {
namespace {

/// A rank that fails within a shared solve, as when its memory runs out, leaves the others waiting there. After so many
/// seconds it ends the job.
constexpr double kriging_patience = 120;

/// Gives all ranks the lists that one of them has. On the others they must be empty.
void share_lists(const Communicator& group, std::initializer_list<std::vector<double>*> lists) {
  for (std::vector<double>* list : lists) {
    if (group.size() > 1) *list = group.concatenate(*list);
  }
}

std::vector<double> values_in_cluster(const WellCluster& cluster, std::span<const double> whole) {
  std::vector<double> own(cluster.places.size());
  std::ranges::transform(cluster.places, own.begin(), [&](Index place) { return whole[place]; });
  return own;
}

void paste_cluster(const WellCluster& cluster, const GaussianState& own, Index size, GaussianState& whole) {
  for (const auto list : {&GaussianState::values, &GaussianState::nugget, &GaussianState::weights}) {
    (whole.*list).resize(size);
    for (std::size_t n = 0; n < cluster.places.size(); ++n) (whole.*list)[cluster.places[n]] = (own.*list)[n];
  }
}

}  // namespace

DealtBlocks::DealtBlocks(const FieldObservations& observations, std::span<const Component> components, int fields,
                         const Grid& grid, const RandomStream& stream, const SamplerOptions& options,
                         const Communicator& group)
    : ranks_(group.size()) {
  std::vector<SamplerDiagnostics> own;
  group.together([&] {
    blocks_ = DataBlock::split(observations, components, fields);
    make_parts(components, grid, options);
    deal();
    own.resize(parts_.size());
    for (std::size_t n = 0; n < parts_.size(); ++n) {
      const Part& part = parts_[n];
      if (part.shared || part.owner == group.rank())
        own[n] = data_of(part).prepare(components, grid, part.stream_from(stream), options, group);
    }
  });
  join_diagnostics(std::move(own), observations.bounded.size(), group);
}

void DealtBlocks::make_parts(std::span<const Component> components, const Grid& grid, const SamplerOptions& options) {
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    std::vector<WellCluster> clusters = split_into_clusters(*blocks_[b], components, grid, options.least_cluster);
    if (clusters.empty())
      parts_.push_back({.block = b, .shared = std::ssize(blocks_[b]->contents().measured) > options.iterate_above});
    for (std::size_t n = 0; n < clusters.size(); ++n) parts_.push_back({b, std::move(clusters[n]), n});
  }
  std::ranges::stable_sort(parts_, std::greater(), [&](const Part& part) { return data_of(part).layout().size(); });
}

// Each goes to the rank that has least so far.
void DealtBlocks::deal() {
  std::vector<double> loads(ranks_);
  for (Part& part : parts_) {
    part.owner = static_cast<int>(std::ranges::min_element(loads) - loads.begin());
    if (!part.shared) loads[part.owner] += std::pow(static_cast<double>(data_of(part).layout().size()), 1.5);
  }
}

void DealtBlocks::join_diagnostics(std::vector<SamplerDiagnostics> own, std::size_t count, const Communicator& group) {
  SamplerDiagnostics& all = diagnostics_ = {0, std::vector<double>(count), std::vector<double>(count)};
  for (std::size_t p = 0; p < parts_.size(); ++p) {
    const std::vector<std::size_t>& origins = data_of(parts_[p]).contents().origins;
    if (origins.empty()) continue;
    SamplerDiagnostics& part = own[p];
    std::vector<double> energy(part.typical.empty() ? 0 : 1, part.energy);
    share_lists(group, {&energy, &part.reflections, &part.typical});
    all.energy += energy.front() * static_cast<double>(origins.size()) / static_cast<double>(count);
    if (group.any(!part.settled)) all.settled = false;
    if (group.any(part.windowed)) all.windowed = true;
    for (std::size_t n = 0; n < origins.size(); ++n) {
      all.reflections[origins[n]] = part.reflections[n];
      all.typical[origins[n]] = part.typical[n];
    }
  }
}

int DealtBlocks::main_rank(std::size_t block) const { return std::ranges::find(parts_, block, &Part::block)->owner; }

bool DealtBlocks::is_spread(std::size_t block) const {
  const int main = main_rank(block);
  return ranks_ > 1 && std::ranges::any_of(parts_, [&](const Part& part) {
           return part.block == block && (part.shared || part.owner != main);
         });
}

std::vector<GaussianState> DealtBlocks::draw(const RandomStream& stream,
                                             const std::function<std::vector<double>(std::size_t)>& unconditional,
                                             const Communicator& group, std::int64_t number) const {
  std::vector<std::vector<double>> values(blocks_.size());
  std::vector<GaussianState> drawn(parts_.size());
  group.together([&] {
    for (std::size_t n = 0; n < parts_.size(); ++n) {
      const Part& part = parts_[n];
      if (!part.shared && part.owner != group.rank()) continue;
      std::vector<double>& whole = values[part.block];
      if (whole.empty()) whole = unconditional(part.block);
      if (part.shared) continue;
      drawn[n] =
          data_of(part).draw(part.stream_from(stream),
                             part.cluster.data ? values_in_cluster(part.cluster, whole) : std::move(whole), number);
    }
  });
  std::vector<GaussianState> states(blocks_.size());
  for (std::size_t n = 0; n < parts_.size(); ++n) {
    const Part& part = parts_[n];
    GaussianState& own = drawn[n];
    if (part.shared) {
      group.together([&] { own = data_of(part).draw(part.stream_from(stream), std::move(values[part.block]), number); },
                     kriging_patience);
    } else {
      share_lists(group, {&own.values, &own.nugget, &own.weights});
    }
    if (part.cluster.data) {
      paste_cluster(part.cluster, own, blocks_[part.block]->layout().size(), states[part.block]);
    } else {
      states[part.block] = std::move(own);
    }
  }
  return states;
}

}  // namespace cyclothem
