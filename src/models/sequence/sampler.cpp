#include "models/sequence/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "models/sequence/coefficients.hpp"
#include "models/sequence/latent_prior.hpp"
#include "models/sequence/noncentred.hpp"
#include "models/sequence/overrelaxation.hpp"
#include "models/sequence/parameters.hpp"
#include "models/sequence/parent.hpp"
#include "models/sequence/prior.hpp"

namespace cyclothem {

ThicknessLaw with_given(ThicknessLaw law, const LayerSpec& given) {
  if (!std::isnan(given.presence)) law.threshold = -normal_quantile(given.presence);
  if (!std::isnan(given.mu)) law.mu = given.mu;
  if (!std::isnan(given.beta)) law.beta = given.beta;
  if (!std::isnan(given.scale)) law.scale = given.scale;
  if (!std::isnan(given.across)) law.across = given.across;
  if (!std::isnan(given.angle)) law.angle = given.angle;
  law.coefficients.resize(given.coefficients.size());
  for (std::size_t n = 0; n < law.coefficients.size(); ++n) {
    if (!std::isnan(given.coefficients[n])) law.coefficients[n] = given.coefficients[n];
  }
  return law;
}

// About the share of wells with a bed of the facies, and its mean bed. The scatter is wider than a posterior from a few
// dozen beds, as R-hat requires. One made-up bed keeps the guess finite.
ThicknessLaw SequenceSampler::guess_law(int facies, RandomSequence& random) const {
  double beds = 1;
  double total = problem_.spec.mu_max / 10;
  for (const WellBeds& well : problem_.wells) {
    for (const WellBeds::Bed& bed : well.beds) {
      beds += bed.facies == facies ? 1 : 0;
      total += bed.facies == facies ? bed.thickness : 0;
    }
  }
  const double presence = beds / static_cast<double>(2 + problem_.wells.size() * problem_.layers_of[facies].size());
  // Smoother fields start at shorter scales. From too long a one, a chain is drawn to where the nugget passes for a
  // rough field: a mode of no weight that takes thousands of sweeps to leave.
  const double shortest = problem_.spec.scale_min / (2 * problem_.spec.smoothness_of(facies));
  ThicknessLaw law{random.normal() / 2 - normal_quantile(presence), total / beds * std::exp(random.normal() / 2),
                   std::exp(1.4 * random.uniform() - 0.6),
                   problem_.rung(shortest * std::exp(0.5 + 2 * random.uniform()))};
  const LayerSpec& given = problem_.spec.layers[facies];
  if (std::isnan(given.across)) law.across = problem_.rung(law.scale * std::exp(-random.uniform()));
  if (std::isnan(given.angle)) law.angle = whole_angle(180 * random.uniform());
  for (std::size_t n = 0; n < given.coefficients.size(); ++n) law.coefficients.push_back(random.normal() / 2);
  return with_given(law, given);
}

SequenceState SequenceSampler::start(const RandomStream& stream) {
  RandomSequence random(stream);
  const Index wells = std::ssize(problem_.wells);
  SequenceState state{{},
                      {problem_.facies(), std::ssize(step_names(problem_)), 0.3},  // The warm-up adapts these.
                      {problem_.layers(), wells},
                      {problem_.layers(), wells},
                      std::vector<int>(wells)};
  for (int facies = 0; facies < problem_.facies(); ++facies) state.laws.push_back(guess_law(facies, random));
  const std::vector<ConditionalLaw> unconditional(problem_.layers());
  for (Index well = 0; well < wells; ++well) {
    const std::vector<int> layers = earliest_layers(problem_.wells[well], problem_.spec.parent);
    for (std::size_t bed = 0; bed < layers.size(); ++bed)
      state.logged(layers[bed], well) = problem_.wells[well].beds[bed].thickness;
    aligner_.realign(well, unconditional, state, random);
  }
  return state;
}

void SequenceSampler::sweep(SequenceState& state, const RandomStream& stream, double adaptation) {
  RandomSequence random(stream);
  const std::vector<int>& parent = problem_.spec.parent;
  std::vector<LatentPrior> priors;
  priors.reserve(parent.size());
  for (const int facies : parent) priors.emplace_back(facies, state.laws[facies], problem_);
  std::vector<ConditionalLaw> conditionals(problem_.layers());
  for (Index well = 0; well < state.latent.columns(); ++well) {
    for (int layer = 0; layer < problem_.layers(); ++layer)
      conditionals[layer] = priors[layer].given_others(well, state.latent.row(layer));
    aligner_.realign(well, conditionals, state, random);
  }
  // Under a smooth field a disc can be flipped only in few states, so the flips are tried more often.
  const bool smooth =
      std::ranges::any_of(parent, [&](int facies) { return problem_.spec.smoothness_of(facies) > 0.5; });
  const int rounds = smooth ? 3 : 1;
  for (int round = 0; round < rounds; ++round) {
    overrelax_layers(problem_, state, random);
    exchanger_.exchange(state, random);
  }
  state.log_density = 0;
  for (int facies = 0; facies < problem_.facies(); ++facies) {
    update_noncentred(facies, problem_, state, random);
    update_coefficients(facies, problem_, state, random);
    state.log_density += update_parameters(facies, problem_, state, adaptation, random);
  }
}

}  // namespace cyclothem
