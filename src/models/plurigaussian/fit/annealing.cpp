#include "models/plurigaussian/fit/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>

#include "core/bytes.hpp"
#include "core/random_sequence.hpp"

namespace cyclothem {
namespace {

/// The paper's schedule, 500 · 0.9995^n over 9,000 iterations, stretched to any number of them.
double temperature_at(int iteration, int iterations) { return 500 * std::pow(0.9995, 9000.0 * iteration / iterations); }

class AnnealingChain {
 public:
  AnnealingChain(PatternDivergence& divergence, int facies, const RandomStream& stream)
      : divergence_(divergence), facies_(facies), mean_nodes_(std::max(20, 3 * facies)), dice_(stream) {
    std::vector<VoronoiNode> nodes(mean_nodes_);
    for (int n = 0; n < mean_nodes_; ++n) nodes[n] = {draw_node().at, n % facies};
    divergence.reset(nodes);
  }

  [[nodiscard]] std::vector<VoronoiNode> map() const {
    std::vector<VoronoiNode> nodes = divergence_.nodes();
    std::erase_if(nodes, [](const VoronoiNode& node) { return node.facies < 0; });
    return nodes;
  }

  /// Half of the proposals are the paper's: birth, redraw or death, with the Poisson prior's odds for the number of
  /// nodes. The others nudge a node, since a cold chain accepts almost none of the first.
  void step(double temperature) {
    const std::vector<VoronoiNode>& nodes = divergence_.nodes();
    const auto count = static_cast<double>(map().size());
    const double birth = mean_nodes_ / (count + 1);
    const double death = count / mean_nodes_;
    const double choice = 2 * (birth + 1 + death) * dice_.uniform();
    if (choice < birth)
      return attempt(std::ranges::find(nodes, -1, &VoronoiNode::facies) - nodes.begin(), draw_node(), temperature);
    std::size_t slot = 0;
    while (nodes[slot = dice_.below(nodes.size())].facies < 0) {
    }
    if (choice < birth + 1) return attempt(slot, draw_node(), temperature);
    if (choice < birth + 1 + death) return attempt(slot, {{}, -1}, temperature);
    const double reach = 0.5 * std::pow(0.05, dice_.uniform());
    const LatentPair nudge = draw_node().at;
    attempt(slot,
            {rounded({nodes[slot].at[0] + reach * nudge[0], nodes[slot].at[1] + reach * nudge[1]}), nodes[slot].facies},
            temperature);
  }

  void append_state(std::string& bytes) const {
    append_bytes<RandomSequence>(bytes, {&dice_, 1});
    divergence_.append_state(bytes);
  }

  void take_state(std::string_view& bytes) {
    take_bytes<RandomSequence>(bytes, {&dice_, 1});
    divergence_.take_state(bytes);
  }

  /// Drops the nodes that hardly matter. Each would be an island for the sampler at the wells to visit.
  void prune(double allowance) {
    for (std::size_t slot = 0; slot < divergence_.nodes().size(); ++slot) change_if_under(slot, {{}, -1}, allowance);
  }

 private:
  static LatentPair rounded(const LatentPair& at) {
    return {std::round(at[0] * 1e3) / 1e3, std::round(at[1] * 1e3) / 1e3};
  }

  VoronoiNode draw_node() {
    return {rounded({dice_.normal(), dice_.normal()}), static_cast<int>(dice_.below(facies_))};
  }

  void attempt(std::size_t slot, const VoronoiNode& node, double temperature) {
    change_if_under(slot, node, temperature * dice_.exponential());
  }

  /// Every facies keeps a node, and no two nodes share a place.
  void change_if_under(std::size_t slot, const VoronoiNode& node, double rise) {
    const std::vector<VoronoiNode>& nodes = divergence_.nodes();
    const int leaving = slot < nodes.size() ? nodes[slot].facies : -1;
    if (leaving >= 0 && leaving != node.facies && std::ranges::count(nodes, leaving, &VoronoiNode::facies) == 1) return;
    if (node.facies >= 0 && std::ranges::count(nodes, node.at, &VoronoiNode::at) > 0) return;
    const double before = divergence_.value();
    divergence_.change(slot, node);
    if (divergence_.value() - before > rise) divergence_.undo();
  }

  PatternDivergence& divergence_;
  int facies_;
  int mean_nodes_;
  RandomSequence dice_;
};

/// The best map's divergence, the two traces, and then that map's nodes.
std::vector<double> run_chain(PatternDivergence& divergence, int facies, int iterations, const RandomStream& stream,
                              FitJournal::Job& job) {
  constexpr auto patterns = static_cast<double>(PatternDivergence::patterns());
  AnnealingChain chain(divergence, facies, stream);
  std::vector<double> divergences;
  std::vector<double> node_counts;
  std::vector<VoronoiNode> best;
  if (std::string_view saved = job.saved_state(); !saved.empty()) {
    chain.take_state(saved);
    divergences = take_vector<double>(saved);
    node_counts = take_vector<double>(saved);
    best = take_vector<VoronoiNode>(saved);
  }
  const auto state = [&] {
    std::string bytes;
    chain.append_state(bytes);
    append_vector(bytes, divergences);
    append_vector(bytes, node_counts);
    append_vector(bytes, best);
    return bytes;
  };
  double least = divergences.empty() ? infinity : std::ranges::min(divergences);
  for (auto n = static_cast<int>(divergences.size()); n < iterations; ++n) {
    chain.step(temperature_at(n, iterations));
    divergences.push_back(divergence.value() / patterns);
    node_counts.push_back(static_cast<double>(chain.map().size()));
    if (divergences.back() < least) {
      least = divergences.back();
      best = chain.map();
    }
    job.checkpoint(state);
  }
  divergence.reset(best);
  chain.prune(2 * temperature_at(iterations, iterations));
  std::vector<double> numbers = {divergence.value() / patterns};
  numbers.insert(numbers.end(), divergences.begin(), divergences.end());
  numbers.insert(numbers.end(), node_counts.begin(), node_counts.end());
  for (const auto& [at, colour] : chain.map())
    numbers.insert(numbers.end(), {at[0], at[1], static_cast<double>(colour)});
  return numbers;
}

}  // namespace

Annealing anneal_map(PatternDivergence divergence, int facies, int chains, int iterations, const RandomStream& stream,
                     FitJournal& journal, const Communicator& ranks) {
  const auto run = [&](int chain, FitJournal::Job& job) {
    return run_chain(divergence, facies, iterations, stream.child(chain), job);
  };
  const std::vector<std::vector<double>> outcomes = journal.share_out(chains, run, ranks);
  Annealing result{
      .divergence = {chains, iterations}, .nodes = {chains, iterations}, .temperature = {chains, iterations}};
  for (int chain = 0; chain < chains; ++chain) {
    result.best_divergence.push_back(outcomes[chain][0]);
    for (int n = 0; n < iterations; ++n) result.temperature(chain, n) = temperature_at(n, iterations);
    std::copy_n(&outcomes[chain][1], iterations, &result.divergence(chain, 0));
    std::copy_n(&outcomes[chain][1 + iterations], iterations, &result.nodes(chain, 0));
  }
  result.best_chain =
      static_cast<int>(std::ranges::min_element(result.best_divergence) - result.best_divergence.begin());
  const std::vector<double>& best = outcomes[result.best_chain];
  for (std::size_t at = 1 + 2 * static_cast<std::size_t>(iterations); at < best.size(); at += 3) {
    result.map.push_back({{best[at], best[at + 1]}, static_cast<int>(best[at + 2])});
  }
  std::ranges::stable_sort(result.map, {}, &VoronoiNode::facies);
  return result;
}

}  // namespace cyclothem
