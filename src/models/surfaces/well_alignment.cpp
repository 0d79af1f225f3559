#include "models/surfaces/well_alignment.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <numeric>

namespace cyclothem {
namespace {

// Both are in squared standard deviations of a surface. On logs of the model itself, higher costs shift surfaces so far
// that a section loses contacts, and lower ones leave so much to the partings that a volume gains them.
constexpr double parting_cost = 1;
constexpr double conflict_cost = 6;

/// The shortest move that puts a level within bounds.
double shift_into(const Bounds& bounds, double level) { return std::clamp(level, bounds.lower, bounds.upper) - level; }

/// The bodies that one well meets in the stack as it was drawn, from the bottom up.
struct WellBodies {
  std::vector<double> tops;  ///< Of all but the last.
  std::vector<std::int32_t> regions;
  std::vector<double> weights;  ///< The chance that each holds a logged cell's centre.
};

WellBodies bodies_at(Index well, const WellColumn& log, const Matrix<float>& surfaces, const Regions& regions,
                     double cell) {
  const double foot = log.beds().front().lowest - cell / 2;
  const double head = log.beds().back().highest + cell / 2;
  WellBodies bodies;
  double base = -infinity;
  for (Index layer = 0; layer <= surfaces.rows(); ++layer) {
    const double top = layer < surfaces.rows() ? surfaces(layer, well) : infinity;
    if (top <= base) continue;
    if (layer < surfaces.rows()) bodies.tops.push_back(top);
    bodies.regions.push_back(regions.at_wells(layer, well));
    bodies.weights.push_back(std::clamp((std::min(top, head) - std::max(base, foot)) / cell, 0.0, 1.0));
    base = top;
  }
  return bodies;
}

class JointAlignment {
 public:
  JointAlignment(std::span<const WellColumn> wells, const Matrix<float>& surfaces, const Regions& regions,
                 std::span<const double> deviations)
      : wells_(wells), deviations_(deviations), warps_(wells.size()), cast_(wells.size()) {
    int facies = 0;
    for (Index well = 0; well < std::ssize(wells); ++well) {
      bodies_.push_back(bodies_at(well, wells[well], surfaces, regions, wells[well].cell_height()));
      for (const WellColumn::Bed& bed : wells[well].beds()) facies = std::max(facies, bed.facies + 1);
    }
    votes_ = {std::ssize(regions.volumes), facies};
  }

  void realign(Index well) {
    for (const auto& [region, facies] : cast_[well]) --votes_(region, facies);
    price_conflicts(well);
    find_cheapest(well);
    trace_back(well);
    cast_votes(well);
  }

  std::vector<Warp> take_warps() { return std::move(warps_); }

 private:
  enum class Step : std::uint8_t { within_bed, on_contact, parting };

  void price_conflicts(Index well) {
    const WellBodies& bodies = bodies_[well];
    conflicts_ = {std::ssize(bodies.regions), votes_.columns()};
    for (Index body = 0; body < conflicts_.rows(); ++body) {
      if (bodies.regions[body] == Regions::none) continue;
      const std::span<const int> votes = votes_.row(bodies.regions[body]);
      const double all = std::reduce(votes.begin(), votes.end());
      for (Index facies = 0; facies < conflicts_.columns() && all > 0; ++facies)
        conflicts_(body, facies) = conflict_cost * bodies.weights[body] * (1 - votes[facies] / all);
    }
  }

  // A path goes up through pairs of a body and a bed. It passes a surface within a bed, a surface on a contact, or a
  // contact within a body.
  void find_cheapest(Index well) {
    const WellColumn& log = wells_[well];
    const std::vector<double>& tops = bodies_[well].tops;
    const Index beds = std::ssize(log.beds());
    std::vector<Bounds> contacts(beds + 1);  // Beneath each bed. The first and the last are unbounded.
    for (Index bed = 1; bed < beds; ++bed) contacts[bed] = log.contact_above(bed - 1);
    std::vector<double> costs(beds);
    std::vector<double> below(beds);
    steps_.reshape(std::ssize(tops) + 1, beds);
    for (Index body = 0; body < steps_.rows(); ++body) {
      std::swap(costs, below);
      const auto shift_cost = [&](const Bounds& bounds) {
        return square(shift_into(bounds, tops[body - 1]) / deviations_[well]);
      };
      for (Index bed = 0; bed < beds; ++bed) {
        std::pair<double, Step> best = {body + bed == 0 ? 0 : infinity, Step::parting};
        if (bed > 0) best.first = costs[bed - 1] + parting_cost;
        if (body > 0)
          best = std::min(best,
                          {below[bed] + shift_cost({contacts[bed].lower, contacts[bed + 1].upper}), Step::within_bed});
        if (body > 0 && bed > 0) best = std::min(best, {below[bed - 1] + shift_cost(contacts[bed]), Step::on_contact});
        costs[bed] = best.first + conflicts_(body, log.beds()[bed].facies);
        steps_(body, bed) = best.second;
      }
    }
  }

  void trace_back(Index well) {
    std::vector<std::pair<double, double>>& knots = warps_[well].knots;
    knots.clear();
    for (Index body = steps_.rows() - 1, bed = steps_.columns() - 1; body > 0 && bed > 0;) {
      const Step step = steps_(body, bed);
      if (step != Step::within_bed) --bed;
      if (step != Step::parting) --body;
      if (step != Step::on_contact) continue;
      const double level = bodies_[well].tops[body];
      knots.emplace_back(level, level + shift_into(wells_[well].contact_above(bed), level));
    }
    std::ranges::reverse(knots);
  }

  void cast_votes(Index well) {
    const WellBodies& bodies = bodies_[well];
    std::vector<float> tops(bodies.tops.size());
    std::ranges::transform(bodies.tops, tops.begin(),
                           [&](double top) { return static_cast<float>(warps_[well](top)); });
    const std::vector<std::vector<WellColumn::Bed>> held = wells_[well].beds_by_layer(tops);
    cast_[well].clear();
    for (std::size_t body = 0; body < held.size(); ++body) {
      if (bodies.regions[body] == Regions::none) continue;
      for (const WellColumn::Bed& bed : held[body]) {
        cast_[well].emplace_back(bodies.regions[body], bed.facies);
        ++votes_(bodies.regions[body], bed.facies);
      }
    }
  }

  std::span<const WellColumn> wells_;
  std::span<const double> deviations_;
  std::vector<WellBodies> bodies_;
  std::vector<Warp> warps_;
  Matrix<int> votes_;                                            ///< [region, facies]: the beds that lie in it.
  std::vector<std::vector<std::pair<std::int32_t, int>>> cast_;  ///< Each well's part of those.
  Matrix<double> conflicts_;  ///< [body, facies], for the well at hand, as is the next.
  Matrix<Step> steps_;        ///< [body, bed]: the last step of the cheapest way there.
};

}  // namespace

double Warp::operator()(double elevation) const {
  if (knots.empty()) return elevation;
  const auto above = std::ranges::upper_bound(knots, elevation, {}, &std::pair<double, double>::first);
  if (above == knots.begin() || above == knots.end()) {
    const auto& [from, to] = above == knots.begin() ? knots.front() : knots.back();
    return to + (elevation - from);
  }
  const auto& [from, to] = *std::prev(above);
  return std::lerp(to, above->second, (elevation - from) / (above->first - from));
}

std::vector<Warp> align_wells(std::span<const WellColumn> wells, const Matrix<float>& surfaces, const Regions& regions,
                              std::span<const double> deviations) {
  JointAlignment alignment(wells, surfaces, regions, deviations);
  constexpr int sweeps = 3;  // Later ones change little.
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Index well = 0; well < std::ssize(wells); ++well) alignment.realign(well);
  }
  return alignment.take_warps();
}

}  // namespace cyclothem
