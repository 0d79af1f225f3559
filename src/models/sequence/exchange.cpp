#include "models/sequence/exchange.hpp"

#include <algorithm>
#include <cstdint>
#include <memory>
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

class SwendsenWangUpdate {
 public:
  SwendsenWangUpdate(const Exchange& exchange, SequenceProblem& problem, SequenceState& state)
      : exchange_(exchange),
        state_(state),
        differences_(exchange.length, std::ssize(problem.wells)),
        costs_(problem.wells.size()) {
    std::vector<int> beds(problem.layers());
    for (int n = 0; n < exchange.length; ++n) {
      precisions_.push_back(problem.precision(state.laws[problem.spec.parent[exchange.upper + n]].scale));
      std::ranges::transform(state.latent.row(exchange.upper + n), state.latent.row(exchange.lower + n),
                             differences_.row(n).begin(), std::minus());
    }
    for (Index well = 0; well < differences_.columns(); ++well)
      marks_.push_back(keeps_log(exchange, well, problem, state, beds) ? Mark::free : Mark::held);
  }

  void run(RandomSequence& random) {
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

void exchange_layers(SequenceProblem& problem, SequenceState& state, RandomSequence& random) {
  const std::vector<int>& parent = problem.spec.parent;
  const auto upper = static_cast<int>(random.below(parent.size()));
  const std::vector<int>& alike = problem.layers_of[parent[upper]];
  auto lower = std::ranges::upper_bound(alike, upper);
  if (lower == alike.end()) return;
  while (lower + 1 != alike.end() && random.uniform() < 0.25) ++lower;
  Exchange exchange{upper, *lower};
  for (int& n = exchange.length; upper + n < *lower && *lower + n < problem.layers(); ++n) {
    if (parent[upper + n] != parent[*lower + n] || random.uniform() < 0.4) break;
  }
  SwendsenWangUpdate(exchange, problem, state).run(random);
}

}  // namespace cyclothem
