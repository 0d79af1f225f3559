#include "field/truncated/thin_beds.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/special.hpp"

namespace cyclothem {
namespace {

/// Whether the likeliest facies of two cells differ. Under a trend the boxes of one facies differ a little too.
bool logged_apart(const DataCell& one, const DataCell& other) {
  const LatentRegion& first = one.likelihood->likeliest();
  const LatentRegion& second = other.likelihood->likeliest();
  const auto meet = [](const Bounds& a, const Bounds& b) {
    const Bounds common = a.within(b);
    return 2 * normal_mass(common.lower, common.upper) >=
           std::min(normal_mass(a.lower, a.upper), normal_mass(b.lower, b.upper));
  };
  return (first.facies & second.facies).none() || !std::ranges::equal(first.box, second.box, meet);
}

/// Under a Voronoi rule, a node of its likeliest facies for each cell, such that the path through them is short.
std::vector<int> nodes_along(std::span<const DataCell> cells, std::span<const Index> path) {
  if (std::ranges::any_of(path, [&](Index cell) { return cells[cell].likelihood->map() == nullptr; })) return {};
  const PiecewiseLikelihood& first = *cells[path[0]].likelihood;
  std::vector<int> best;
  double shortest = infinity;
  for (int start = 0; start < std::ssize(first.map()->nodes()); ++start) {
    if (!first.likeliest().facies[first.map()->nodes()[start].facies]) continue;
    std::vector<int> nodes(path.size());
    LatentPair last = first.map()->nodes()[start].at;
    double length = dot(last, last) / 4;  // Of two like paths, the one nearer the origin is the likelier.
    for (std::size_t n = 0; n < path.size(); ++n) {
      const PiecewiseLikelihood& own = *cells[path[n]].likelihood;
      nodes[n] = own.map()->nearest(last, own.likeliest().facies);
      const LatentPair& here = own.map()->nodes()[nodes[n]].at;
      length += square(here[0] - last[0]) + square(here[1] - last[1]);
      last = here;
    }
    if (length >= shortest) continue;
    shortest = length;
    best = std::move(nodes);
  }
  return best;
}

/// Gaussian sites that stand in for the bounds of some cells as they are logged, by expectation propagation (Minka,
/// 2001) under the prior of those cells alone.
class LoggedSites {
 public:
  LoggedSites(std::span<const DataCell> cells, std::span<const Index> path, const GaussianPrior& prior, double nugget) {
    const std::vector<int> nodes = nodes_along(cells, path);
    for (std::size_t n = 0; n < path.size(); ++n) add(cells[path[n]], nodes.empty() ? -1 : nodes[n]);
    const Index size = std::ssize(values_);
    means_.resize(size);
    covariance_ = {size, size};
    for (Index a = 0; a < size; ++a) {
      for (Index b = 0; b <= a; ++b)
        covariance_(a, b) = covariance_(b, a) = prior.covariance(values_[a], values_[b]) + (a == b ? nugget : 0);
    }
    for (std::size_t n = 0; n < sites_.size(); ++n) chance_ *= refine(n);
  }

  /// Of all the bounds under the prior, roughly.
  [[nodiscard]] double chance() const { return chance_; }

  /// `places` has each value's place in a stretch.
  std::vector<GaussianSite> settle(const std::map<Index, Index>& places) {
    constexpr int passes = 3;  // A guide need not be exact, and later ones hardly move it.
    for (std::size_t n = 0; n < passes * sites_.size(); ++n) refine(n % sites_.size());
    std::vector<GaussianSite> placed = sites_;
    for (GaussianSite& site : placed) {
      for (Index& value : site.values) value = places.at(values_[value]);
    }
    return placed;
  }

 private:
  void add(const DataCell& cell, int node) {
    const LatentRegion& region = cell.likelihood->likeliest();
    const Index first = std::ssize(values_);
    values_.insert(values_.end(), cell.values.begin(), cell.values.end());
    for (Index n = 0; n < std::ssize(region.box); ++n) {
      if (region.box[n].free()) continue;
      sites_.push_back({{first + n, first + n}});
      bounds_.push_back(region.box[n]);
    }
    if (node < 0) return;
    const VoronoiMap& map = *cell.likelihood->map();
    for (const VoronoiMap::Edge& edge : map.edges(node)) {
      if (region.facies[map.nodes()[edge.neighbour].facies]) continue;
      sites_.push_back({{first, first + 1}, edge.normal});
      bounds_.push_back({-infinity, edge.offset});
    }
  }

  /// Sets a site so that it moves the mean and variance of its sum as its bounds do, given all other sites. Returns
  /// the chance of the bounds.
  double refine(std::size_t n) {
    GaussianSite& site = sites_[n];
    std::vector<double> with_sum(means_.size());
    for (Index a = 0; a < covariance_.rows(); ++a) with_sum[a] = site.sum_of(covariance_.row(a));
    const double variance = site.sum_of(with_sum);
    const double mean = site.sum_of(means_);
    // The law without the site is no wider than the prior, but rounding could make it so.
    const double without_variance = 1 / std::max(1 / variance - site.precision, 0.1);
    const double without_mean = without_variance * (mean / variance - site.pull);
    const double deviation = std::sqrt(without_variance);
    const TruncatedNormal within((bounds_[n].lower - without_mean) / deviation,
                                 (bounds_[n].upper - without_mean) / deviation);
    // A guide needs no site that is far tighter than the nugget, and rounding would spoil it.
    const double wanted_variance =
        std::min(std::max(without_variance * (1 - within.narrowing), 1e-6), without_variance);
    const double wanted_mean = without_mean + deviation * within.mean;
    site.precision = 1 / wanted_variance - 1 / without_variance;
    site.pull = wanted_mean / wanted_variance - without_mean / without_variance;
    const double change = (wanted_variance - variance) / square(variance);
    for (Index a = 0; a < covariance_.rows(); ++a) {
      means_[a] += with_sum[a] * (wanted_mean - mean) / variance;
      for (Index b = 0; b < covariance_.rows(); ++b) covariance_(a, b) += change * with_sum[a] * with_sum[b];
    }
    return within.mass;
  }

  std::vector<Index> values_;
  std::vector<GaussianSite> sites_;  ///< On places among `values_`.
  std::vector<Bounds> bounds_;       ///< Of each site's sum.
  std::vector<double> means_;
  Matrix<double> covariance_;
  double chance_ = 1;
};

/// The cells on either side of some contacts, each of which is given by the cell above it.
std::vector<Index> cells_at(std::span<const Index> contacts) {
  std::vector<Index> path;
  for (const Index above : contacts) {
    if (path.empty() || path.back() != above - 1) path.push_back(above - 1);
    path.push_back(above);
  }
  return path;
}

/// Whether any field of one cell still holds that of another.
bool within_reach(const DataCell& one, const DataCell& other, const GaussianPrior& prior) {
  constexpr double least_correlation = 0.05;  // That is 1.7 scales of a Gaussian covariance.
  return one.column == other.column && !std::ranges::equal(one.values, other.values, [&](Index a, Index b) {
           return std::abs(prior.covariance(a, b)) < least_correlation;
         });
}

/// A well that is correlated with a bed by 0.8 all but decides it, and so do a few at 0.6. Those are worth their time
/// only if they all fit, since any that are left out hold the bed as before.
void take_in_holding_wells(std::vector<Index>& stretch, std::span<const DataCell> cells, const GaussianPrior& prior) {
  constexpr Index most_cells = 64;
  std::vector<Index> with_all = stretch;
  take_in_neighbours(with_all, most_cells + 1, 0.6, cells, prior);
  if (std::ssize(with_all) <= most_cells) {
    stretch = std::move(with_all);
  } else {
    take_in_neighbours(stretch, most_cells, 0.8, cells, prior);
  }
}

/// For the bed between contacts `lower` and `lower` + 1.
ThinBed surround(std::span<const DataCell> cells, std::span<const Index> contacts, Index lower,
                 const GaussianPrior& prior, double nugget) {
  constexpr Index most_beside = 24;     // Cells on each side.
  constexpr Index contacts_beside = 2;  // On each side, which makes up to 21 guides.
  ThinBed bed{.cells = {contacts[lower], contacts[lower + 1] - contacts[lower]}};
  const auto last_held = [&](Index from, Index step) {
    Index last = from;
    while (std::abs(last - from) < most_beside && last + step >= 0 && last + step < std::ssize(cells) &&
           within_reach(cells[from], cells[last + step], prior))
      last += step;
    return last;
  };
  const Index lowest = last_held(bed.cells.first - 1, -1);
  const Index highest = last_held(bed.cells.end(), 1);
  for (Index cell = lowest; cell <= highest; ++cell) bed.stretch.push_back(cell);
  take_in_holding_wells(bed.stretch, cells, prior);
  std::map<Index, Index> places;
  for (const Index cell : bed.stretch) {
    for (const Index value : cells[cell].values) places.emplace(value, std::ssize(places));
  }
  const Index first = std::max(lower - contacts_beside, std::ranges::upper_bound(contacts, lowest) - contacts.begin());
  const Index end =
      std::min(lower + 2 + contacts_beside, std::ranges::upper_bound(contacts, highest) - contacts.begin());
  for (Index from = first; from < end; ++from) {
    for (Index count = 1; from + count <= end; ++count)
      bed.guides.push_back(LoggedSites(cells, cells_at(contacts.subspan(from, count)), prior, nugget).settle(places));
  }
  return bed;
}

}  // namespace

std::vector<ThinBed> find_thin_beds(std::span<const DataCell> cells, const GaussianPrior& prior, double nugget,
                                    std::span<const double> values) {
  constexpr double rare = 0.003;  // Plain particles find likelier beds.
  // The odds below are for both contacts just where they are logged. Those of the bed anywhere near are tens of times
  // greater.
  constexpr double sure_odds = 30;
  std::vector<Index> contacts;
  for (Index cell = 1; cell < std::ssize(cells); ++cell) {
    if (cells[cell].column == cells[cell - 1].column && logged_apart(cells[cell], cells[cell - 1]))
      contacts.push_back(cell);
  }
  std::vector<ThinBed> beds;
  for (Index lower = 0; lower + 1 < std::ssize(contacts); ++lower) {
    const std::span<const DataCell> own = cells.subspan(contacts[lower], contacts[lower + 1] - contacts[lower]);
    if (!std::ranges::all_of(own, &DataCell::soft) || !within_reach(own.front(), cells[contacts[lower + 1]], prior))
      continue;
    const double chance = LoggedSites(cells, cells_at(std::span(contacts).subspan(lower, 2)), prior, nugget).chance();
    double odds = chance;
    Index overruled = 0;
    for (const DataCell& cell : own) {
      std::vector<double> present(cell.values.size());
      std::ranges::transform(cell.values, present.begin(), [&](Index value) { return values[value]; });
      overruled += cell.likelihood->weight_at(present) < cell.likelihood->greatest_weight() ? 1 : 0;
      odds *= cell.likelihood->greatest_weight() / cell.likelihood->least_weight();
    }
    if (chance < rare && (odds < sure_odds || 2 * overruled >= std::ssize(own)))
      beds.push_back(surround(cells, contacts, lower, prior, nugget));
  }
  return beds;
}

}  // namespace cyclothem
