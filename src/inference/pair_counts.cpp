#include "inference/pair_counts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "grid/variable.hpp"

namespace cyclothem {
namespace {

/// Pairs at one lag, or at similar lags whose mean stands for them.
class LagBin {
 public:
  void add(Label here, Label there, const Point& lag, double pairs = 1) {
    const bool full = here.overprint != not_logged && there.overprint != not_logged;
    if (!full) here.overprint = there.overprint = not_logged;
    counts_[full ? 1 : 0][{here.facies, here.overprint, there.facies, there.overprint}] += pairs;
    for (int axis = 0; axis < 3; ++axis) lag_sum_[axis] += pairs * lag[axis];
    total_ += pairs;
    changes_ += here.facies != there.facies ? pairs : 0;
  }

  /// The mean run of one facies, in lags.
  [[nodiscard]] double run_length() const { return total_ / std::max(changes_, 1.0); }
  [[nodiscard]] double total() const { return total_; }

  void append_to(std::vector<LagCounts>& lags, double weight) const {
    for (const auto& kind : counts_) {
      if (kind.empty()) continue;
      LagCounts& one = lags.emplace_back(
          LagCounts{{lag_sum_[0] / total_, lag_sum_[1] / total_, lag_sum_[2] / total_}, {}, 0, weight});
      for (const auto& [key, pairs] : kind) {
        one.counts.push_back({{key[0], key[1]}, {key[2], key[3]}, pairs});
        one.total += pairs;
      }
    }
  }

 private:
  std::array<std::map<std::array<int, 4>, double>, 2> counts_;
  Point lag_sum_{};
  double total_ = 0;
  double changes_ = 0;
};

/// Adds about a dozen lags along an axis, up to five beds, and returns the mean bed's length in cells. The first lag,
/// which has the contacts, counts in full, and the others share the weight of two more.
template <class CountAt>
double add_series(std::vector<LagCounts>& lags, Index cells, double weight, CountAt count_at, double known_bed = 0) {
  const LagBin first = count_at(1);
  if (first.total() == 0) return 0;
  first.append_to(lags, weight);
  const double bed = known_bed > 0 ? known_bed : std::min(first.run_length(), static_cast<double>(cells));
  Index last = 1;
  for (const double beds : {0.15, 0.3, 0.45, 0.6, 0.8, 1.0, 1.3, 1.6, 2.0, 2.5, 3.0, 3.6, 4.3, 5.0}) {
    const Index steps = std::lround(beds * bed);
    if (steps <= last || steps > cells / 2) continue;
    count_at(last = steps).append_to(lags, weight / bed / 3);
  }
  return bed;
}

/// Visits the cells of two logs that lie `steps` levels apart.
template <class Visit>
void for_matching(std::span<const LoggedCell> from, std::span<const LoggedCell> to, Index steps, Visit visit) {
  auto there = to.begin();
  for (const LoggedCell& here : from) {
    while (there != to.end() && there->k < here.k + steps) ++there;
    if (there != to.end() && there->k == here.k + steps) visit(here.label, there->label);
  }
}

void add_lateral_pairs(const std::vector<std::span<const LoggedCell>>& logs, const Grid& grid, double bed_cells,
                       PairCounts& observed) {
  const std::size_t neighbours = std::min<std::size_t>(logs.size() - 1, 10);
  const auto lag = [&](std::size_t from, std::size_t to) { return grid.lag(logs[from][0].column, logs[to][0].column); };
  const auto distance = [&](std::size_t from, std::size_t to) {
    return grid.distance(logs[from][0].column, logs[to][0].column);
  };
  std::set<std::pair<std::size_t, std::size_t>> pairs;
  std::vector<double> nearest;
  std::vector<std::size_t> order(logs.size());
  for (std::size_t own = 0; own < logs.size() && neighbours > 0; ++own) {
    std::iota(order.begin(), order.end(), 0);
    std::ranges::partial_sort(order, order.begin() + static_cast<Index>(neighbours) + 1, {},
                              [&](std::size_t n) { return std::pair(distance(own, n), n); });
    nearest.push_back(distance(own, order[1]));
    for (std::size_t n = 1; n <= neighbours; ++n) pairs.emplace(std::min(own, order[n]), std::max(own, order[n]));
  }
  if (pairs.empty()) return;
  std::ranges::sort(nearest);
  observed.lateral_length = nearest[nearest.size() / 2];

  std::map<std::pair<long, long>, LagBin> bins;
  for (auto [from, to] : pairs) {
    const long sector = std::lround(std::atan2(lag(from, to)[1], lag(from, to)[0]) / (pi / 4));
    if (sector == 4) std::swap(from, to);
    LagBin& bin =
        bins[{std::lround(std::log(distance(from, to) / observed.lateral_length) / std::log(1.7)), sector % 4}];
    for_matching(logs[from], logs[to], 0,
                 [&, apart = lag(from, to)](const Label& a, const Label& b) { bin.add(a, b, apart); });
  }
  const double pairs_for_a_well = std::max(1.0, static_cast<double>(pairs.size()) / static_cast<double>(logs.size()));
  for (const auto& entry : bins)
    entry.second.append_to(observed.lags, 1 / std::max(bed_cells, 1.0) / std::sqrt(pairs_for_a_well));
}

LagBin count_in_image(std::span<const std::uint8_t> image, const Grid& grid, Index facies,
                      const std::array<Index, 3>& steps) {
  Matrix<double> counts(facies, facies);
  const Index offset = (steps[2] * grid.ny() + steps[1]) * grid.nx() + steps[0];
  for (Index k = 0; k + steps[2] < grid.nz(); ++k) {
    for (Index j = 0; j + steps[1] < grid.ny(); ++j) {
      const Index row = (k * grid.ny() + j) * grid.nx();
      for (Index at = row + std::max<Index>(-steps[0], 0); at < row + grid.nx() - std::max<Index>(steps[0], 0); ++at) {
        if (image[at] != no_facies && image[at + offset] != no_facies) ++counts(image[at], image[at + offset]);
      }
    }
  }
  Point lag{};
  for (int axis = 0; axis < 3; ++axis) lag[axis] = static_cast<double>(steps[axis]) * grid.spacing[axis];
  LagBin bin;
  for (int n = 0; n < facies * facies; ++n) {
    if (counts.values()[n] > 0)
      bin.add({static_cast<int>(n / facies)}, {static_cast<int>(n % facies)}, lag, counts.values()[n]);
  }
  return bin;
}

}  // namespace

std::vector<LoggedCell> upright_cells(std::span<const LoggedCell> cells) {
  std::map<int, std::vector<Column>> paths;
  for (const LoggedCell& cell : cells) paths[cell.well].push_back(cell.column);
  std::map<std::array<Index, 3>, LoggedCell> ordered;
  for (LoggedCell cell : cells) {
    cell.column = paths[cell.well][paths[cell.well].size() / 2];
    ordered.emplace(std::array{cell.column.j, cell.column.i, cell.k}, cell);
  }
  std::vector<LoggedCell> result(ordered.size());
  std::ranges::transform(ordered, result.begin(), [](const auto& entry) { return entry.second; });
  return result;
}

PairCounts count_pairs_in_wells(std::span<const LoggedCell> cells, const Grid& grid, Index facies,
                                double bed_thickness) {
  PairCounts observed{facies_shares(cells, facies)};
  const std::vector<LoggedCell> stood = upright_cells(cells);
  const std::vector<std::span<const LoggedCell>> logs = by_column(stood);
  const double bed_cells = add_series(
      observed.lags, grid.nz(), 1,
      [&](Index steps) {
        LagBin bin;
        const Point lag{0, 0, static_cast<double>(steps) * grid.spacing[2]};
        for (const auto& log : logs)
          for_matching(log, log, steps, [&](const Label& a, const Label& b) { bin.add(a, b, lag); });
        return bin;
      },
      bed_thickness / grid.spacing[2]);
  observed.bed_thickness = bed_cells * grid.spacing[2];
  add_lateral_pairs(logs, grid, bed_cells, observed);
  return observed;
}

std::vector<double> image_shares(std::span<const std::uint8_t> image, Index facies) {
  std::vector<double> shares(facies);
  const auto cells = static_cast<double>(std::ssize(image) - std::ranges::count(image, no_facies));
  for (Index f = 0; f < facies; ++f) shares[f] = static_cast<double>(std::ranges::count(image, f)) / cells;
  return shares;
}

PairCounts count_pairs_in_image(std::span<const std::uint8_t> image, const Grid& grid, Index facies) {
  PairCounts observed{image_shares(image, facies)};
  // Lines of an image repeat their neighbours; about one in ten is news. The diagonals show a turned anisotropy.
  for (const std::array<Index, 3> way : {std::array<Index, 3>{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {-1, 1, 0}}) {
    const int axis = way[2] != 0 ? 2 : static_cast<int>(way[1]);
    const double bed = add_series(observed.lags, grid.cells[axis], 0.1, [&](Index steps) {
      return count_in_image(image, grid, facies, {steps * way[0], steps * way[1], steps * way[2]});
    });
    double& length = axis == 2 ? observed.bed_thickness : observed.lateral_length;
    if (length == 0) length = bed * grid.spacing[axis];
  }
  return observed;
}

}  // namespace cyclothem
