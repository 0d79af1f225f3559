#include "models/sequence/overrelaxation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "models/sequence/latent_prior.hpp"

namespace cyclothem {
namespace {

/// The ways in which two layers can hold one thickness, in their excesses e = W − threshold and in units of mu:
/// max(e₁, 0)^beta + max(e₂, 0)^beta = total. The curve has a straight arm where either layer is absent.
///
/// It is parametrized by the thinner layer's excess x. The posterior density along it is then continuous: the two
/// normal densities times the slope of the thicker one's excess y in its thickness, which is proportional to y^(1 −
/// beta).
class SharingCurve {
 public:
  SharingCurve(double total, double beta)
      : total_(total), beta_(beta), whole_(std::pow(total, 1 / beta)), even_(std::pow(total / 2, 1 / beta)) {}

  /// The excess of each layer where they are equally thick.
  [[nodiscard]] double even() const { return even_; }

  struct Share {
    double thin = 0;   ///< The thinner layer's thickness.
    double thick = 0;  ///< The thicker layer's excess.
  };
  [[nodiscard]] Share at(double x) const {
    if (x <= 0) return {0, whole_};
    const double thin = std::pow(x, beta_);
    return {thin, std::pow(total_ - thin, 1 / beta_)};
  }

  /// About the x of the curve's point nearest to (x, y), where x ≤ y: the nearer of the arm and the chord, and from the
  /// chord one step of Gauss and Newton's method.
  [[nodiscard]] double nearest(double x, double y) const {
    const double fall = even_ - whole_;
    const double along = std::min((x * even_ + (y - whole_) * fall) / (square(even_) + square(fall)), 1.0);
    const double start = along * even_;
    if (along <= 0 || (x < 0 && square(y - whole_) < square(x - start) + square(y - whole_ - along * fall)))
      return std::min(x, 0.0);
    const auto [thin, thick] = at(start);
    const double slope = -thin * thick / (start * (total_ - thin));
    return std::clamp(start + (x - start + slope * (y - thick)) / (1 + square(slope)), 0.0, even_);
  }

 private:
  double total_;
  double beta_;
  double whole_;  ///< The excess of a layer that holds it all.
  double even_;
};

/// The reflections in the layers of one facies.
class Overrelaxation {
 public:
  Overrelaxation(int facies, SequenceProblem& problem, SequenceState& state)
      : problem_(problem),
        state_(state),
        facies_(facies),
        law_(state.laws[facies]),
        prior_(facies, law_, problem),
        last_bed_top_(problem.wells.size(), problem.layers()) {
    for (Index well = 0; well < wells(); ++well) {
      if (!problem.wells[well].open || problem.spec.parent[state.last[well]] != facies) continue;
      int& top = last_bed_top_[well] = state.last[well];
      while (top > 0 && !parts_beds(top - 1, well)) --top;
    }
  }

  void reflect_layer(int layer) {
    for (Index well = 0; well < wells(); ++well) {
      if (!state_.measured(layer, well))
        reflect_value(layer, well, prior_.given_others(well, state_.latent.row(layer)).mean);
    }
  }

  void reflect_pair(int upper, int lower, RandomSequence& random) {
    std::vector<std::pair<Index, SharingCurve>> shared;
    std::vector<Index> others;
    for (Index well = 0; well < wells(); ++well) {
      if (may_share(upper, lower, well))
        shared.emplace_back(well, SharingCurve(total(upper, lower, well) / law_.mu, law_.beta));
      else
        others.push_back(well);
    }
    const int passes = count_passes(upper, lower);
    for (int pass = 0; pass < passes; ++pass) {
      for (const auto& [well, curve] : shared) reflect_share(upper, lower, well, curve, random);
      for (const Index well : others) {
        const auto [upper_law, lower_law] =
            prior_.given_others(well, state_.latent.row(upper), state_.latent.row(lower));
        reflect_value(upper, well, upper_law.mean);
        reflect_value(lower, well, lower_law.mean);
      }
    }
  }

 private:
  [[nodiscard]] Index wells() const { return state_.latent.columns(); }
  [[nodiscard]] double total(int upper, int lower, Index well) const {
    return state_.logged(upper, well) + state_.logged(lower, well);
  }
  /// Whether the log has a bed of another facies in this layer.
  [[nodiscard]] bool parts_beds(int layer, Index well) const {
    return problem_.spec.parent[layer] != facies_ && state_.logged(layer, well) > 0;
  }

  /// Whether the two hold a part of a bed that the well passed through, and either could hold all of that part.
  [[nodiscard]] bool may_share(int upper, int lower, Index well) const {
    if (lower >= std::min(state_.last[well], last_bed_top_[well]) || total(upper, lower, well) == 0) return false;
    for (int layer = upper + 1; layer < lower; ++layer) {
      if (parts_beds(layer, well)) return false;
    }
    return true;
  }

  /// A patch takes about 1 / deviation passes to cross, where that is the standard deviation of a value given the
  /// others, so stiff fields get more. Wells count only if their bed is in doubt, which no reflection changes.
  [[nodiscard]] int count_passes(int upper, int lower) const {
    // Both were measured on layered sites of 100 wells, where more passes bought no more effective draws a second.
    constexpr double passes_a_stiffness = 6;
    constexpr double most_passes = 8;
    double stiffness = 0;
    for (Index well = 0; well < wells(); ++well) {
      if (may_share(upper, lower, well) || upper >= last_bed_top_[well])
        stiffness += std::max(1 / prior_.deviation(well) - 1, 0.0);
    }
    return static_cast<int>(std::min(1 + passes_a_stiffness * stiffness / static_cast<double>(wells()), most_passes));
  }

  /// The normal density is the same on both sides, so a reflection is accepted whenever it keeps the log.
  void reflect_value(int layer, Index well, double mean) {
    const bool in_last_bed = layer >= last_bed_top_[well] && layer <= state_.last[well];
    if (!in_last_bed && state_.measured(layer, well)) return;
    const std::span<double> values = state_.latent.row(layer);
    const double reflected = 2 * mean - values[well];
    if (in_last_bed ? redraw_last_bed(layer, well, law_.thickness(reflected))
                    : layer > state_.last[well] || (layer < state_.last[well] && reflected < law_.threshold))
      values[well] = reflected;
  }

  /// The bed in which a well stops asks only that its layers reach the well's foot before one of another facies begins.
  /// Gives a layer this thickness if they still do, and returns whether they do.
  bool redraw_last_bed(int changed, Index well, double thickness) {
    const std::vector<int>& parent = problem_.spec.parent;
    const int top = last_bed_top_[well];
    double left = problem_.wells[well].beds.back().thickness;
    parts_.clear();
    for (int layer = top; layer < problem_.layers(); ++layer) {
      const double own = layer == changed ? thickness : state_.thickness(layer, well, state_.laws[parent[layer]]);
      if (own > 0 && parent[layer] != facies_) return false;
      parts_.push_back(std::min(own, left));
      if (own > 0 && own >= left) {
        parts_.resize(std::max(layer, state_.last[well]) + 1 - top);
        for (int n = 0; n < std::ssize(parts_); ++n) state_.logged(top + n, well) = parts_[n];
        state_.last[well] = layer;
        return true;
      }
      left -= own;
    }
    return false;
  }

  /// The position on the curve is ±(even − x), positive where the upper layer is the thicker. It is reflected about the
  /// point nearest to the conditional means. That map is its own inverse and keeps lengths, so Metropolis' rule
  /// applies.
  void reflect_share(int upper, int lower, Index well, const SharingCurve& curve, RandomSequence& random) {
    const auto [upper_law, lower_law] = prior_.given_others(well, state_.latent.row(upper), state_.latent.row(lower));
    const auto [upper_mean, deviation] = upper_law;
    const double lower_mean = lower_law.mean;
    const double threshold = law_.threshold;
    // At a lone well both means are 0 but for rounding, which depends on the well's own values. Were that to choose the
    // side, the reflection would not be its own inverse.
    constexpr double tie = 1e-9;
    const double centre = std::copysign(curve.even() - curve.nearest(std::min(upper_mean, lower_mean) - threshold,
                                                                     std::max(upper_mean, lower_mean) - threshold),
                                        upper_mean - lower_mean - tie);
    const double upper_was = state_.latent(upper, well);
    const double lower_was = state_.latent(lower, well);
    const double to =
        2 * centre - std::copysign(curve.even() + threshold - std::min(upper_was, lower_was), upper_was - lower_was);
    const double x = curve.even() - std::abs(to);
    const auto [thin, y] = curve.at(x);
    const double upper_is = threshold + (to > 0 ? y : x);
    const double lower_is = threshold + (to > 0 ? x : y);
    const double log_ratio = (square(upper_was - upper_mean) + square(lower_was - lower_mean) -
                              square(upper_is - upper_mean) - square(lower_is - lower_mean)) /
                                 (2 * square(deviation)) +
                             (1 - law_.beta) * std::log(y / (std::max(upper_was, lower_was) - threshold));
    if (!std::isfinite(log_ratio) || (log_ratio < 0 && !random.accepts(log_ratio))) return;
    const double sum = total(upper, lower, well);
    state_.logged(to > 0 ? lower : upper, well) = law_.mu * thin;
    state_.logged(to > 0 ? upper : lower, well) = sum - law_.mu * thin;
    state_.latent(upper, well) = upper_is;
    state_.latent(lower, well) = lower_is;
  }

  const SequenceProblem& problem_;
  SequenceState& state_;
  int facies_;
  const ThicknessLaw& law_;
  LatentPrior prior_;
  /// For each well that stops in this facies, the first layer under the bed above. For the others, past all layers.
  std::vector<int> last_bed_top_;
  std::vector<double> parts_;
};

}  // namespace

void overrelax_layers(SequenceProblem& problem, SequenceState& state, RandomSequence& random) {
  for (int facies = 0; facies < problem.facies(); ++facies) {
    const std::vector<int>& layers = problem.layers_of[facies];
    if (layers.empty()) continue;
    Overrelaxation overrelaxation(facies, problem, state);
    if (layers.size() == 1) overrelaxation.reflect_layer(layers.front());
    for (std::size_t n = 0; n + 1 < layers.size(); ++n)
      overrelaxation.reflect_pair(layers[n], problem.draw_partner(layers[n], random), random);
  }
}

}  // namespace cyclothem
