#include "models/surfaces/regions.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "core/disjoint_sets.hpp"

namespace cyclothem {
namespace {

using Labels = Matrix<std::int32_t>;
using Sets = DisjointSets<std::int32_t>;

void renumber(std::span<std::int32_t> labels, std::span<const std::int32_t> numbers) {
  for (std::int32_t& label : labels) label = label == Regions::none ? label : numbers[label];
}

/// A new member for each run along x, joined to those that it touches in the row before.
void label_layer(std::span<const float> base, std::span<const float> top, Index nx, std::span<std::int32_t> labels,
                 Sets& sets) {
  for (Index row = 0; row < std::ssize(labels); row += nx) {
    std::int32_t run = Regions::none;
    std::int32_t joined = Regions::none;
    for (Index c = row; c < row + nx; ++c) {
      if (top[c] <= base[c]) {
        run = joined = Regions::none;
        continue;
      }
      labels[c] = run = run == Regions::none ? sets.add() : run;
      if (row > 0 && labels[c - nx] != Regions::none && labels[c - nx] != joined)
        sets.join(run, joined = labels[c - nx]);
    }
  }
}

/// The columns on a tile's four sides: west, east, south and north.
std::array<std::vector<Index>, 4> sides_of(const Tile& tile) {
  std::array<std::vector<Index>, 4> sides;
  for (Index j = 0; j < tile.ny; ++j) {
    sides[0].push_back(j * tile.nx);
    sides[1].push_back(j * tile.nx + tile.nx - 1);
  }
  for (Index i = 0; i < tile.nx; ++i) {
    sides[2].push_back(i);
    sides[3].push_back((tile.ny - 1) * tile.nx + i);
  }
  return sides;
}

/// The columns whose labels the other ranks need: the sides, and then the wells.
std::vector<Index> shared_columns(const Tile& tile, std::span<const Column> wells) {
  std::vector<Index> columns;
  for (const std::vector<Index>& side : sides_of(tile)) columns.insert(columns.end(), side.begin(), side.end());
  for (const Column& well : wells) {
    if (tile.holds(well)) columns.push_back(tile.offset(well));
  }
  return columns;
}

/// The layers of one tile's stack, with the open ones bounded by infinity.
class TileLayers {
 public:
  TileLayers(const Matrix<float>& stack, const Tile& tile, const Frame& frame)
      : stack_(stack),
        open_below_(tile.columns(), -far),
        open_above_(tile.columns(), far),
        deposit_base_(tile.columns()),
        deposit_top_(tile.columns()) {
    const Grid& grid = frame.grid();
    for (Index c = 0; c < tile.columns(); ++c) {
      const Range active = frame.active(tile.column(c));
      deposit_base_[c] = static_cast<float>(grid.origin[2] + static_cast<double>(active.first) * grid.spacing[2]);
      deposit_top_[c] = static_cast<float>(grid.origin[2] + static_cast<double>(active.end()) * grid.spacing[2]);
    }
  }

  [[nodiscard]] std::span<const float> base(Index layer) const {
    return layer == 0 ? open_below_ : stack_.row(layer - 1);
  }
  [[nodiscard]] std::span<const float> top(Index layer) const {
    return layer == stack_.rows() ? open_above_ : stack_.row(layer);
  }

  /// Appends the number of regions, their volumes, the number of contacts, and three numbers for each.
  void measure(const Labels& labels, std::int32_t count, std::vector<double>& summary) const {
    std::vector<double> volumes(count);
    std::unordered_map<std::int64_t, double> areas;
    std::vector<std::int32_t> below(labels.columns(), Regions::none);
    std::int64_t last_pair = -1;
    double* area = nullptr;
    for (Index layer = 0; layer < labels.rows(); ++layer) {
      const std::span<const float> lower = base(layer);
      const std::span<const float> upper = top(layer);
      for (Index c = 0; c < labels.columns(); ++c) {
        const std::int32_t own = labels(layer, c);
        if (own == Regions::none || std::min(upper[c], deposit_top_[c]) <= std::max(lower[c], deposit_base_[c]))
          continue;
        volumes[own] += std::min(upper[c], deposit_top_[c]) - std::max(lower[c], deposit_base_[c]);
        const std::int64_t pair = std::int64_t{std::exchange(below[c], own)} * count + own;
        if (pair < 0) continue;
        if (pair != last_pair) area = &areas[last_pair = pair];
        ++*area;
      }
    }
    summary.push_back(count);
    summary.insert(summary.end(), volumes.begin(), volumes.end());
    summary.push_back(static_cast<double>(areas.size()));
    for (const auto& [pair, size] : areas) {
      const std::int64_t lower = pair / count;
      summary.insert(summary.end(), {static_cast<double>(lower), static_cast<double>(pair % count), size});
    }
  }

 private:
  static constexpr float far = std::numeric_limits<float>::infinity();
  const Matrix<float>& stack_;
  std::vector<float> open_below_;
  std::vector<float> open_above_;
  std::vector<float> deposit_base_;
  std::vector<float> deposit_top_;
};

Labels label_tile(const Matrix<float>& stack, const Tile& tile, const Frame& frame, std::span<const Column> wells,
                  std::vector<double>& summary) {
  const TileLayers layers(stack, tile, frame);
  Labels labels(stack.rows() + 1, tile.columns(), Regions::none);
  Sets sets;
  for (Index layer = 0; layer < labels.rows(); ++layer)
    label_layer(layers.base(layer), layers.top(layer), tile.nx, labels.row(layer), sets);
  std::int32_t count = 0;
  renumber(labels.values(), sets.numbered(count));
  layers.measure(labels, count, summary);
  for (const Index column : shared_columns(tile, wells)) {
    for (Index layer = 0; layer < labels.rows(); ++layer) summary.push_back(labels(layer, column));
  }
  return labels;
}

/// Reads the summaries of all tiles in order. Until `finish`, a region's number is its tile's first plus its own.
class TileJoiner {
 public:
  TileJoiner(const Tiling& tiling, std::span<const Column> wells, Index layers)
      : tiling_(tiling), wells_(wells), layers_(layers) {
    regions_.at_wells = Labels(layers, std::ssize(wells));
  }

  void read_tile(Index number, const double*& next) {
    const Tile tile = tiling_[number];
    const std::int32_t first = firsts_.emplace_back(static_cast<std::int32_t>(regions_.volumes.size()));
    const auto label = [&](double own) { return own < 0 ? Regions::none : first + static_cast<std::int32_t>(own); };
    for (auto count = static_cast<Index>(*next++); count > 0; --count) {
      sets_.add();
      regions_.volumes.push_back(*next++);
    }
    for (auto count = static_cast<Index>(*next++); count > 0; --count, next += 3)
      regions_.contacts.push_back({label(next[0]), label(next[1]), next[2]});
    std::array<std::vector<std::int32_t>, 4> sides;
    for (int side = 0; side < 4; ++side) {
      for (Index n = 0; n < layers_ * (side < 2 ? tile.ny : tile.nx); ++n) sides[side].push_back(label(*next++));
    }
    if (tile.i > 0) join_sides(sides[0], east_);
    if (tile.j > 0) join_sides(sides[2], north_[tile.i]);
    east_ = std::move(sides[1]);
    north_[tile.i] = std::move(sides[3]);
    for (Index well = 0; well < std::ssize(wells_); ++well) {
      for (Index layer = 0; layer < layers_ && tile.holds(wells_[well]); ++layer)
        regions_.at_wells(layer, well) = label(*next++);
    }
  }

  Regions finish(std::vector<Labels> own, Index first_tile) {
    std::int32_t count = 0;
    const std::vector<std::int32_t> numbers = sets_.numbered(count);
    Regions result{std::move(own), std::move(regions_.at_wells), std::vector<double>(count), {}};
    for (Index n = 0; n < std::ssize(result.on_tiles); ++n)
      renumber(result.on_tiles[n].values(), std::span(numbers).subspan(firsts_[first_tile + n]));
    renumber(result.at_wells.values(), numbers);
    for (std::size_t n = 0; n < numbers.size(); ++n) result.volumes[numbers[n]] += regions_.volumes[n];
    std::map<std::pair<std::int32_t, std::int32_t>, double> areas;
    for (const auto& [below, above, area] : regions_.contacts) areas[{numbers[below], numbers[above]}] += area;
    for (const auto& [pair, area] : areas) result.contacts.push_back({pair.first, pair.second, area});
    return result;
  }

 private:
  void join_sides(const std::vector<std::int32_t>& one, const std::vector<std::int32_t>& other) {
    for (std::size_t n = 0; n < one.size(); ++n) {
      if (one[n] != Regions::none && other[n] != Regions::none) sets_.join(one[n], other[n]);
    }
  }

  const Tiling& tiling_;
  std::span<const Column> wells_;
  Index layers_;
  Sets sets_;
  Regions regions_;
  std::vector<std::int32_t> firsts_;
  std::vector<std::int32_t> east_;
  std::map<Index, std::vector<std::int32_t>> north_;
};

}  // namespace

Regions find_regions(std::span<const Matrix<float>> stacks, const Frame& frame, std::span<const Column> wells,
                     const Communicator& group) {
  const Tiling tiling(frame.grid());
  const Range own = share_of(tiling.count(), group.rank(), group.size());
  std::vector<Labels> labels;
  std::vector<double> summary;
  group.together([&] {
    for (Index n = 0; n < own.count; ++n)
      labels.push_back(label_tile(stacks[n], tiling[own.first + n], frame, wells, summary));
  });
  const auto layers = static_cast<Index>(group.max(labels.empty() ? 0 : static_cast<double>(labels.front().rows())));
  summary = group.concatenate(summary);
  TileJoiner joiner(tiling, wells, layers);
  const double* next = summary.data();
  for (Index n = 0; n < tiling.count(); ++n) joiner.read_tile(n, next);
  return joiner.finish(std::move(labels), own.first);
}

}  // namespace cyclothem
