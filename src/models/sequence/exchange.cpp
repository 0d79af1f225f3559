#include "models/sequence/exchange.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace cyclothem {
namespace {

/// Two runs of layers that do not overlap.
struct Exchange {
  int upper = 0;
  int lower = 0;
  int length = 1;

  [[nodiscard]] int partner(int layer) const {
    if (layer >= upper && layer < upper + length) return layer - upper + lower;
    return layer >= lower && layer < lower + length ? layer - lower + upper : layer;
  }
};

/// Whether the well would show the same log after the exchange.
bool keeps_log(const Exchange& exchange, Index well, const SequenceProblem& problem, const SequenceState& state,
               std::vector<int>& beds) {
  const std::vector<int>& parent = problem.spec.parent;
  const int last = state.last[well];
  for (int layer = 0, bed = -1, facies = -1; layer < problem.layers(); ++layer) {
    const bool in_log = state.logged(layer, well) > 0 || layer == last;
    if (in_log && std::exchange(facies, parent[layer]) != parent[layer]) ++bed;
    beds[layer] = in_log ? bed : -1;
  }
  for (int layer = 0, bed = 0; layer < problem.layers(); ++layer) {
    const int from = exchange.partner(layer);
    if (beds[from] >= 0 && (std::exchange(bed, beds[from]) > beds[from] || layer > exchange.partner(last)))
      return false;
    if (from > last && layer < exchange.partner(last) && state.latent(from, well) > state.laws[parent[from]].threshold)
      return false;
  }
  return true;
}

/// A run of layers, and a later one with the same facies. Short runs are likelier, since fewer wells hold them back.
Exchange draw_exchange(int upper, const SequenceProblem& problem, RandomSequence& random) {
  const std::vector<int>& parent = problem.spec.parent;
  const int lower = problem.draw_partner(upper, random);
  Exchange exchange{upper, lower};
  for (int& n = exchange.length; upper + n < lower && lower + n < problem.layers(); ++n) {
    if (parent[upper + n] != parent[lower + n] || random.uniform() < 0.4) break;
  }
  return exchange;
}

/// The Ising model of one exchange. Wells whose log it would change are held.
class IsingModel {
 public:
  IsingModel(const Exchange& exchange, SequenceProblem& problem, SequenceState& state)
      : exchange_(exchange),
        state_(state),
        differences_(exchange.length, std::ssize(problem.wells)),
        costs_(problem.wells.size()) {
    std::vector<int> beds(problem.layers());
    for (int n = 0; n < exchange.length; ++n) {
      const int facies = problem.spec.parent[exchange.upper + n];
      precisions_.push_back(problem.precision(facies, state.laws[facies]));
      std::ranges::transform(state.latent.row(exchange.upper + n), state.latent.row(exchange.lower + n),
                             differences_.row(n).begin(), std::minus());
    }
    for (Index well = 0; well < differences_.columns(); ++well)
      marks_.push_back(keeps_log(exchange, well, problem, state, beds) ? Mark::free : Mark::held);
  }

  /// Tries the discs about some wells, each from the smallest to the largest, by Barker's rule.
  void flip_discs(const Matrix<Index>& nearest, RandomSequence& random) {
    constexpr double greatest_change = 8;  // Greater ones are refused both ways, which saves their random numbers.
    constexpr Index every = 2;             // Discs about neighbours are much alike.
    Matrix<double> pulls(exchange_.length, differences_.columns());  // Q · D
    for (Index well = 0; well < pulls.columns(); ++well) add_pull(well, 1, pulls);
    std::vector<Index> disc;
    for (auto centre = static_cast<Index>(random.below(every)); centre < nearest.rows(); centre += every) {
      if (!is_logged(centre)) continue;
      disc.clear();
      double change = 0;
      for (const Index well : nearest.row(centre)) {
        if (marks_[well] == Mark::held) continue;
        change += cost_of_adding(well, disc, pulls);
        disc.push_back(well);
        if (std::abs(change) > greatest_change || random.uniform() * (1 + std::exp(change)) > 1) continue;
        for (const Index member : disc) {
          add_pull(member, -2, pulls);
          flip(member);
        }
        change = -change;
      }
    }
  }

  /// Flips each cluster that no held well binds, with chance a half. It uses up the marks, and so comes last.
  void flip_clusters(RandomSequence& random) {
    std::vector<Index> cluster;
    for (Index seed = 0; seed < std::ssize(marks_); ++seed) {
      if (marks_[seed] != Mark::free) continue;
      marks_[seed] = Mark::taken;
      cluster.assign(1, seed);
      bool held = false;
      for (std::size_t n = 0; n < cluster.size(); ++n) held |= add_bonds(cluster[n], cluster, random);
      if (held || random.uniform() < 0.5) continue;
      for (const Index well : cluster) flip(well);
    }
  }

 private:
  enum class Mark : std::uint8_t { free, held, taken };

  /// Whether a part of the well's log would change layers. Elsewhere single wells move freely enough.
  [[nodiscard]] bool is_logged(Index well) const {
    double sum = 0;
    for (int n = 0; n < exchange_.length; ++n)
      sum += state_.logged(exchange_.upper + n, well) + state_.logged(exchange_.lower + n, well);
    return sum > 0 && marks_[well] != Mark::held;
  }

  void add_pull(Index well, double factor, Matrix<double>& pulls) const {
    for (int n = 0; n < exchange_.length; ++n)
      precisions_[n]->add_row(well, factor * differences_(n, well), pulls.row(n));
  }

  /// By how much the energy of flipping a group grows with one more well.
  [[nodiscard]] double cost_of_adding(Index well, std::span<const Index> group, const Matrix<double>& pulls) const {
    double cost = 0;
    for (int n = 0; n < exchange_.length; ++n) {
      const std::span<const double> row = precisions_[n]->row(well);
      const std::span<const double> difference = differences_.row(n);
      double inside = 0;
      for (const Index member : group) inside += row[member] * difference[member];
      cost += difference[well] * (2 * inside + row[well] * difference[well] - pulls(n, well));
    }
    return cost;
  }

  /// Adds the wells that bond with this one, and returns whether one that is held does. A bond has the chance
  /// 1 − exp(−cost), so one exponential draw serves for all the wells up to the next bond.
  bool add_bonds(Index well, std::vector<Index>& cluster, RandomSequence& random) {
    std::ranges::fill(costs_, 0.0);
    for (int n = 0; n < exchange_.length; ++n) {
      const std::span<const double> row = precisions_[n]->row(well);
      const std::span<const double> difference = differences_.row(n);
      const double own = difference[well];
      for (std::size_t other = 0; other < row.size(); ++other) costs_[other] -= row[other] * own * difference[other];
    }
    bool held = false;
    double left = random.exponential();
    for (Index other = 0; other < std::ssize(marks_); ++other) {
      left -= marks_[other] == Mark::taken ? 0 : std::max(costs_[other], 0.0);
      if (left > 0) continue;
      left = random.exponential();
      held |= marks_[other] == Mark::held;
      if (marks_[other] == Mark::free) marks_[cluster.emplace_back(other)] = Mark::taken;
    }
    return held;
  }

  void flip(Index well) {
    for (int n = 0; n < exchange_.length; ++n) {
      for (Matrix<double>* values : {&state_.latent, &state_.logged})
        std::swap((*values)(exchange_.upper + n, well), (*values)(exchange_.lower + n, well));
      differences_(n, well) = -differences_(n, well);
    }
    state_.last[well] = exchange_.partner(state_.last[well]);
  }

  Exchange exchange_;
  SequenceState& state_;
  std::vector<std::shared_ptr<const Precision>> precisions_;
  Matrix<double> differences_;  ///< [layer of the run, well]
  std::vector<double> costs_;
  std::vector<Mark> marks_;
};

}  // namespace

LayerExchanger::LayerExchanger(SequenceProblem& problem) : problem_(problem) {
  constexpr Index largest_disc = 24;  // Wells. A disc costs their square, and larger ones are hardly ever flipped.
  const std::vector<WellBeds>& wells = problem.wells;
  nearest_ = {std::ssize(wells), std::min(std::ssize(wells), largest_disc)};
  std::vector<std::pair<double, Index>> others(wells.size());
  for (Index well = 0; well < nearest_.rows(); ++well) {
    for (Index other = 0; other < nearest_.rows(); ++other)
      others[other] = {problem.grid.distance(wells[well].column, wells[other].column), other};
    std::ranges::partial_sort(others, others.begin() + nearest_.columns());
    for (Index n = 0; n < nearest_.columns(); ++n) nearest_(well, n) = others[n].second;
  }
}

void LayerExchanger::exchange(SequenceState& state, RandomSequence& random) {
  for (int upper = 0; upper < problem_.layers(); ++upper) {
    if (upper == problem_.layers_of[problem_.spec.parent[upper]].back()) continue;
    IsingModel ising(draw_exchange(upper, problem_, random), problem_, state);
    ising.flip_discs(nearest_, random);
    // Clusters cost more than discs, and are needed only for groups too large for a disc.
    if (random.below(3) == 0) ising.flip_clusters(random);
  }
}

}  // namespace cyclothem
