#include "models/sequence/alignment.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "models/sequence/parent.hpp"

namespace cyclothem {
namespace {

/// Candidate cuts in a bed, on average. They crowd toward its ends by the arcsine law, as thin layers do. The
/// rate leaves the posterior as it is; the cost grows as its square.
constexpr double cuts_a_bed = 1.2;
constexpr double log_root_two_pi = 0.9189385332046727;

/// A term smaller by e⁻³⁶ is lost to rounding.
double log_sum_exp(double a, double b) {
  const double gap = std::abs(a - b);
  return gap < 36 ? std::max(a, b) + std::log1p(std::exp(-gap)) : std::max(a, b);
}

/// By inversion. At most one of the bounds is finite.
double draw_truncated(const ConditionalLaw& conditional, const Bounds& bounds, RandomSequence& random) {
  const auto [mean, deviation] = conditional;
  if (bounds.upper < infinity)
    return std::min(mean - deviation * normal_above((mean - bounds.upper) / deviation, random.uniform()), bounds.upper);
  return std::max(mean + deviation * normal_above((bounds.lower - mean) / deviation, random.uniform()), bounds.lower);
}

}  // namespace

Aligner::Aligner(const SequenceProblem& problem) : problem_(problem), log_absent_(problem.layers()) {
  for (const WellBeds& well : problem.wells)
    windows_.push_back({earliest_layers(well, problem.spec.parent), latest_layers(well, problem.spec.parent)});
}

// W = threshold + (thickness / mu)^(1 / beta), and dW / dthickness = (thickness / mu)^(1 / beta − 1) / (mu · beta).
Aligner::Run Aligner::make_run(const ThicknessLaw& law, double thickness, bool censored) {
  const double log_ratio = std::log(thickness / law.mu);
  return {0, thickness, law.threshold + std::exp(log_ratio / law.beta),
          censored ? 0 : log_ratio * (1 / law.beta - 1) - std::log(law.mu * law.beta), censored};
}

double Aligner::log_likelihood(const Run& run, const ConditionalLaw& conditional) {
  const double score = (run.latent - conditional.mean) / conditional.deviation;
  if (run.censored) return log_normal_cdf(-score);
  return run.log_slope - square(score) / 2 - std::log(conditional.deviation) - log_root_two_pi;
}

// Pieces are kept as lengths, not depths, since a layer may be thinner than a depth's rounding.
void Aligner::cut_bed(int bed, std::span<const double> in_use, double rate, RandomSequence& random) {
  const double total = std::accumulate(in_use.begin(), in_use.end(), 0.0);
  double turn = 0;
  const auto next_cut = [&] {
    turn += random.exponential() / rate;
    return turn < 1 ? total * square(std::sin(pi / 2 * turn)) : infinity;
  };
  const std::size_t first = pieces_.size();
  double cut = rate > 0 ? next_cut() : infinity;
  double top = 0;
  for (double left : in_use) {
    for (; cut - top < left; cut = next_cut()) {
      if (cut <= top) continue;
      left -= pieces_.emplace_back(Piece{bed, cut - top}).length;
      top = cut;
    }
    pieces_.push_back({bed, left});
    top += left;
  }
  double above = 0;
  for (std::size_t n = first + 1; n < pieces_.size(); ++n) pieces_[n].log_weight = above += pieces_[n - 1].length;
  double below = 0;
  for (std::size_t n = pieces_.size() - 1; n > first; --n) {
    below += pieces_[n].length;
    pieces_[n].log_weight = std::log(pi * std::sqrt(pieces_[n].log_weight * below) / rate);
  }
}

void Aligner::cut_beds(Index well, const SequenceState& state, RandomSequence& random) {
  const std::vector<WellBeds::Bed>& beds = problem_.wells[well].beds;
  const Window& window = windows_[well];
  pieces_.clear();
  for (int bed = 0, layer = 0; bed < std::ssize(beds); ++bed) {
    in_use_.clear();
    for (; layer < problem_.layers(); ++layer) {
      if (state.logged(layer, well) == 0) continue;
      if (problem_.spec.parent[layer] != beds[bed].facies) break;
      in_use_.push_back(state.logged(layer, well));
    }
    // Rounding must not add up over the sweeps.
    const double factor = beds[bed].thickness / std::accumulate(in_use_.begin(), in_use_.end(), 0.0);
    for (double& length : in_use_) length *= factor;
    if (in_use_.size() <= 1) in_use_.assign(1, beds[bed].thickness);
    cut_bed(bed, in_use_, window.earliest[bed] < window.latest[bed] && beds[bed].thickness > 0 ? cuts_a_bed : 0,
            random);
  }
}

void Aligner::list_runs(const WellBeds& well, Index first, const SequenceState& state) {
  const ThicknessLaw& law = state.laws[well.beds[pieces_[first].bed].facies];
  runs_[first].clear();
  double thickness = 0;
  for (Index n = first; n < std::ssize(pieces_) && pieces_[n].bed == pieces_[first].bed; ++n) {
    thickness += pieces_[n].length;
    runs_[first].emplace_back(make_run(law, thickness, well.open && n + 1 == std::ssize(pieces_))).end = n + 1;
  }
}

// The backward pass of a hidden Markov model. A layer is absent, or takes a run of pieces from n up to m:
//   B(n, layer) = P(absent) · B(n, layer + 1) + Σ likelihood(run) / rate(n) · B(m, layer + 1).
void Aligner::sum_backward(Index well, std::span<const ConditionalLaw> conditionals, const SequenceState& state) {
  const WellBeds& log = problem_.wells[well];
  const Window& window = windows_[well];
  const std::vector<int>& parent = problem_.spec.parent;
  const Index count = std::ssize(pieces_);
  if (std::ssize(runs_) < count) runs_.resize(count);
  backward_.reshape(count + 1, problem_.layers() + 1);
  std::ranges::fill(backward_.values(), -infinity);
  backward_(count, problem_.layers()) = 0;
  for (int layer = problem_.layers() - 1; layer >= 0; --layer) {
    log_absent_[layer] = log_normal_cdf((state.laws[parent[layer]].threshold - conditionals[layer].mean) /
                                        conditionals[layer].deviation);
    backward_(count, layer) = log.open ? 0 : backward_(count, layer + 1) + log_absent_[layer];
  }
  for (Index n = count - 1; n >= 0; --n) {
    const int bed = pieces_[n].bed;
    list_runs(log, n, state);
    for (int layer = window.latest[bed]; layer > (bed > 0 ? window.earliest[bed - 1] : -1); --layer) {
      double sum = log_absent_[layer] + backward_(n, layer + 1);
      for (std::size_t r = 0; parent[layer] == log.beds[bed].facies && r < runs_[n].size(); ++r) {
        const double rest = backward_(runs_[n][r].end, layer + 1);
        if (rest > -infinity)
          sum = log_sum_exp(sum, pieces_[n].log_weight + log_likelihood(runs_[n][r], conditionals[layer]) + rest);
      }
      backward_(n, layer) = sum;
    }
  }
}

void Aligner::draw_alignment(Index well, std::span<const ConditionalLaw> conditionals, SequenceState& state,
                             RandomSequence& random) {
  const WellBeds& log = problem_.wells[well];
  state.last[well] = problem_.layers();
  Index n = 0;
  for (int layer = 0; layer < problem_.layers(); ++layer) {
    state.logged(layer, well) = 0;
    if (n == std::ssize(pieces_) || problem_.spec.parent[layer] != log.beds[pieces_[n].bed].facies) continue;
    const double whole = backward_(n, layer);
    double left = random.uniform() - std::exp(log_absent_[layer] + backward_(n, layer + 1) - whole);
    const Run* chosen = nullptr;
    for (const Run& run : runs_[n]) {
      const double rest = backward_(run.end, layer + 1);
      if (left <= 0 || rest == -infinity) continue;
      chosen = &run;
      left -= std::exp(pieces_[n].log_weight + log_likelihood(run, conditionals[layer]) + rest - whole);
    }
    if (chosen == nullptr) continue;
    state.logged(layer, well) = chosen->thickness;
    if (chosen->censored) state.last[well] = layer;
    n = chosen->end;
  }
}

// Where neighbours pin a cut closely, few candidates fall near enough. This steps in one layer's latent value, and
// gives the other layer the rest.
void Aligner::displace(Index well, std::span<const ConditionalLaw> conditionals, SequenceState& state,
                       RandomSequence& random) const {
  const std::vector<int>& parent = problem_.spec.parent;
  for (int lower = 0, upper = -1; lower < problem_.layers(); ++lower) {
    if (state.logged(lower, well) == 0) continue;
    int mover = std::exchange(upper, lower);
    int taker = lower;
    if (mover < 0 || parent[mover] != parent[taker]) continue;
    const bool censored = lower == state.last[well];
    if (!censored && random.uniform() < 0.5) std::swap(mover, taker);
    const ThicknessLaw& law = state.laws[parent[lower]];
    const auto [mean, deviation] = conditionals[mover];
    const double from = law.latent(state.logged(mover, well));
    // From a seventh of the conditional deviation to nearly three, since the other layer may allow far less than it.
    const double to = from + deviation * std::exp(1 - 3 * random.uniform()) * random.normal();
    const double thickness = law.thickness(to);
    const double rest = state.logged(mover, well) + state.logged(taker, well) - thickness;
    if (thickness <= 0 || rest <= 0) continue;
    if (!random.accepts((square(from - mean) - square(to - mean)) / (2 * square(deviation)) +
                        log_likelihood(make_run(law, rest, censored), conditionals[taker]) -
                        log_likelihood(make_run(law, state.logged(taker, well), censored), conditionals[taker])))
      continue;
    state.logged(mover, well) = thickness;
    state.logged(taker, well) = rest;
  }
}

void Aligner::realign(Index well, std::span<const ConditionalLaw> conditionals, SequenceState& state,
                      RandomSequence& random) {
  cut_beds(well, state, random);
  sum_backward(well, conditionals, state);
  if (!std::isfinite(backward_(0, 0)))
    throw InputError(problem_.spec.where, "the layers' values cannot give the log of " + problem_.wells[well].name +
                                              "; is mu in the grid's unit?");
  draw_alignment(well, conditionals, state, random);
  displace(well, conditionals, state, random);
  for (int layer = 0; layer < problem_.layers(); ++layer) {
    const ThicknessLaw& law = state.laws[problem_.spec.parent[layer]];
    state.latent(layer, well) = state.measured(layer, well)
                                    ? law.latent(state.logged(layer, well))
                                    : draw_truncated(conditionals[layer], state.bounds(layer, well, law), random);
  }
}

}  // namespace cyclothem
