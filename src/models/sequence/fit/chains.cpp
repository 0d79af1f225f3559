#include "models/sequence/fit/chains.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include "core/bytes.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "models/sequence/sampler.hpp"

namespace cyclothem {
namespace {

/// One chain and the draws that it has kept. Whenever they reach twice their least number, every other one is dropped.
class Chain {
 public:
  Chain(SequenceProblem& problem, SequenceSampler& sampler, const ChainLengths& lengths, const RandomStream& stream)
      : problem_(problem),
        sampler_(sampler),
        lengths_(lengths),
        stream_(stream),
        width_(DrawLayout(problem).size()),
        state_(sampler.start(stream.child("start"))) {}

  [[nodiscard]] Index sweeps() const { return sweeps_; }
  [[nodiscard]] Index count() const { return std::ssize(draws_) / width_; }
  [[nodiscard]] std::span<const float> draw(Index n) const { return std::span(draws_).subspan(n * width_, width_); }
  [[nodiscard]] std::vector<float> take_last(Index most) {
    draws_.erase(draws_.begin(), draws_.end() - std::min(most, count()) * width_);
    return std::move(draws_);
  }

  void advance() {
    const double adaptation = sweeps_ < lengths_.warmup ? SequenceSampler::adaptation_rate(sweeps_) : 0;
    sampler_.sweep(state_, stream_.child(sweeps_++), adaptation);
    if (sweeps_ <= lengths_.warmup || (sweeps_ - lengths_.warmup) % stride_ != 0) return;
    draws_.resize(draws_.size() + width_);
    store_draw(state_, problem_, std::span(draws_).last(width_));
    if (count() < 2 * lengths_.draws) return;
    for (Index n = 0; n < lengths_.draws; ++n) std::ranges::copy(draw(2 * n + 1), &draws_[n * width_]);
    draws_.resize(lengths_.draws * width_);
    stride_ *= 2;
  }

  [[nodiscard]] std::string saved() {
    std::string bytes;
    each_part([&]<class T>(std::span<T> part) { append_bytes<T>(bytes, part); });
    append_bytes<float>(bytes, draws_);
    return bytes;
  }

  void resume(std::string_view bytes) {
    each_part([&](auto part) { take_bytes(bytes, part); });
    draws_.resize(bytes.size() / sizeof(float));
    take_bytes<float>(bytes, draws_);
  }

 private:
  template <class Visit>
  void each_part(Visit visit) {
    for (Index* count : {&sweeps_, &stride_}) visit(std::span(count, 1));
    for (ThicknessLaw& law : state_.laws) {
      for (double* value : {&law.threshold, &law.mu, &law.beta, &law.scale}) visit(std::span(value, 1));
      if (problem_.anisotropic()) {
        for (double* value : {&law.across, &law.angle}) visit(std::span(value, 1));
      }
      if (!law.coefficients.empty()) visit(std::span(law.coefficients));
    }
    visit(std::span(state_.last));
    for (Matrix<double>* matrix : {&state_.steps, &state_.latent, &state_.logged}) visit(matrix->values());
  }

  SequenceProblem& problem_;
  SequenceSampler& sampler_;
  const ChainLengths& lengths_;
  RandomStream stream_;
  Index width_;
  SequenceState state_;
  Index sweeps_ = 0;
  Index stride_ = 1;
  std::vector<float> draws_;
};

/// The chains of one rank.
class OwnChains {
 public:
  OwnChains(const ChainLengths& lengths, const Checkpointer& checkpointer, const Communicator& ranks)
      : lengths_(lengths),
        checkpointer_(checkpointer),
        ranks_(ranks),
        own_(share_of(lengths.chains, ranks.rank(), ranks.size())) {}

  /// Returns the sweeps of the chain that has got furthest.
  Index begin(SequenceProblem& problem, SequenceSampler& sampler, const RandomStream& stream) {
    Index furthest = 0;
    ranks_.together([&] {
      for (Index n = own_.first; n < own_.end(); ++n) {
        Chain& chain = chains_.emplace_back(problem, sampler, lengths_, stream.child(n));
        if (const std::optional<std::string> bytes = checkpointer_.load(std::to_string(n))) chain.resume(*bytes);
        furthest = std::max(furthest, saved_.emplace_back(chain.sweeps()));
      }
    });
    return static_cast<Index>(ranks_.max(static_cast<double>(furthest)));
  }

  void advance_to(Index sweeps) {
    bool stopped = false;
    ranks_.together([&] {
      for (Chain& chain : chains_) {
        while (chain.sweeps() < sweeps && !stopped) {
          chain.advance();
          stopped = checkpointer_.interrupted();
          if (since_save_.seconds() > checkpointer_.interval) save();
        }
      }
    });
    if (!ranks_.any(stopped)) return;
    ranks_.together([&] { save(); });
    throw StoppedEarly("the chains stopped and are saved; run the same command to go on");
  }

  /// The least favourable diagnostics among the monitors, and whether all have converged, in each chain's last draws.
  [[nodiscard]] std::pair<Convergence, bool> judge(std::span<const Monitor> monitors, Index most) const {
    std::pair<Convergence, bool> verdict = {{}, true};
    for (const Monitor& monitor : monitors) {
      std::vector<double> values;
      for (const Chain& chain : chains_) {
        for (Index n = std::max<Index>(chain.count() - most, 0); n < chain.count(); ++n)
          values.push_back(monitor.of(chain.draw(n)));
      }
      values = ranks_.concatenate(values);
      Matrix<double> draws(lengths_.chains, std::ssize(values) / lengths_.chains);
      std::ranges::copy(values, draws.values().begin());
      const Convergence one = diagnose(draws);
      if (std::isnan(one.r_hat)) continue;
      verdict = {{std::fmax(verdict.first.r_hat, one.r_hat), std::fmin(verdict.first.bulk_ess, one.bulk_ess),
                  std::fmin(verdict.first.tail_ess, one.tail_ess)},
                 verdict.second && one.reached()};
    }
    return verdict;
  }

  Posterior gather(Index sweeps, Index most, Index width) {
    Posterior posterior{lengths_.chains, sweeps};
    for (int rank = 0; rank < ranks_.size(); ++rank) {
      const Range theirs = share_of(lengths_.chains, rank, ranks_.size());
      for (Index n = theirs.first; n < theirs.end(); ++n) {
        std::string bytes;
        if (own_.holds(n)) append_bytes<float>(bytes, chains_[n - own_.first].take_last(most));
        ranks_.broadcast(bytes, rank);
        const auto values = static_cast<Index>(bytes.size() / sizeof(float));
        posterior.draws.reshape(lengths_.chains * values / width, width);
        std::string_view rest = bytes;
        take_bytes(rest, posterior.draws.values().subspan(n * values, values));
      }
    }
    return posterior;
  }

 private:
  void save() {
    for (Index n = 0; n < own_.count; ++n) {
      if (std::exchange(saved_[n], chains_[n].sweeps()) != chains_[n].sweeps())
        checkpointer_.save(std::to_string(own_.first + n), chains_[n].saved());
    }
    since_save_.restart();
  }

  const ChainLengths& lengths_;
  const Checkpointer& checkpointer_;
  const Communicator& ranks_;
  Range own_;
  std::vector<Chain> chains_;
  std::vector<Index> saved_;
  Stopwatch since_save_;
};

}  // namespace

std::vector<Monitor> monitors_of(const SequenceProblem& problem, std::span<const std::string> facies) {
  const DrawLayout layout(problem);
  const auto value_at = [](Index position) {
    return [position](std::span<const float> draw) { return draw[position]; };
  };
  std::vector<Monitor> monitors;
  for (int own = 0; own < problem.facies(); ++own) {
    if (problem.layers_of[own].empty()) continue;
    const LayerSpec& given = problem.spec.layers[own];
    for (int n = 0; n < std::ssize(layer_parameter_names); ++n) {
      if (!std::isnan(given.values()[n])) continue;
      monitors.push_back({fmt::format("{} of {}", layer_parameter_names[n], facies[own]), own, n,
                          value_at(layout.parameters[n].first + own)});
    }
    for (std::size_t n = 0; n < given.coefficients.size(); ++n) {
      if (!std::isnan(given.coefficients[n])) continue;
      monitors.push_back({fmt::format("coefficient {} of {}", n + 1, facies[own]), own, Monitor::coefficient,
                          value_at(layout.coefficient(own, n))});
    }
  }
  for (int layer = 0; layer < problem.layers(); ++layer) {
    monitors.push_back({fmt::format("thickness of layer {}", layer + 1), -1, -1,
                        [layout, layer, layers = problem.layers()](std::span<const float> draw) {
                          double sum = 0;
                          for (Index at = layout.thickness.first + layer; at < layout.thickness.end(); at += layers)
                            sum += draw[at];
                          return sum / static_cast<double>(layout.last.count);
                        }});
  }
  monitors.push_back({"log density", -1, -1, value_at(layout.log_density.first)});
  return monitors;
}

// Convergence is judged four times a doubling. A chain that has passed a stage shows that the stage failed.
//
// A chain may take longer than the warm-up to leave a poor start, and its early draws would then spoil R-hat for ten or
// twenty times as long. So the latest draws are also judged alone, as by Gelman and Rubin (1992).
Posterior run_chains(SequenceProblem& problem, std::span<const Monitor> monitors, const ChainLengths& lengths,
                     const Checkpointer& checkpointer, const RandomStream& stream, const Communicator& ranks,
                     Log& log) {
  SequenceSampler sampler(problem);
  OwnChains chains(lengths, checkpointer, ranks);
  const Index furthest = chains.begin(problem, sampler, stream);
  if (furthest > 0) log.note(fmt::format("going on from {}", counted(furthest, "sweep")));
  Stopwatch since_note;
  for (int stage = 0;; ++stage) {
    const Index kept = std::min((lengths.draws * (4 + stage % 4) / 4) << (stage / 4), lengths.most_sweeps);
    if (lengths.warmup + kept < furthest) continue;
    chains.advance_to(lengths.warmup + kept);
    const auto gathered = [&](Index most) {
      return chains.gather(lengths.warmup + kept, most, DrawLayout(problem).size());
    };
    const auto [worst, converged] = chains.judge(monitors, kept);
    if (!converged && chains.judge(monitors, lengths.draws).second) return gathered(lengths.draws);
    if (converged || kept == lengths.most_sweeps) return gathered(kept);
    if (since_note.seconds() < 5) continue;
    since_note.restart();
    log.note(fmt::format("{} sweeps: R-hat up to {:.3f}, bulk ESS from {:.0f}, tail ESS from {:.0f}",
                         lengths.warmup + kept, worst.r_hat, worst.bulk_ess, worst.tail_ess));
  }
}

}  // namespace cyclothem
