#include "models/sequence/sampler.hpp"

#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "models/sequence/exchange.hpp"
#include "models/sequence/parameters.hpp"
#include "models/sequence/parent.hpp"

namespace cyclothem {

ThicknessLaw with_given(ThicknessLaw law, const LayerSpec& given) {
  if (!std::isnan(given.presence)) law.threshold = -normal_quantile(given.presence);
  if (!std::isnan(given.mu)) law.mu = given.mu;
  if (!std::isnan(given.beta)) law.beta = given.beta;
  if (!std::isnan(given.scale)) law.scale = given.scale;
  return law;
}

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
  const ThicknessLaw law{random.normal() / 2 - normal_quantile(presence), total / beds * std::exp(random.normal() / 2),
                         std::exp(1.4 * random.uniform() - 0.6),
                         problem_.rung(problem_.spec.scale_min * std::exp(0.5 + 2 * random.uniform()))};
  return with_given(law, problem_.spec.layers[facies]);
}

SequenceState SequenceSampler::start(const RandomStream& stream) {
  RandomSequence random(stream);
  const Index wells = std::ssize(problem_.wells);
  SequenceState state{{},
                      {problem_.facies(), step_names.size(), 0.3},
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

// A reflection about the conditional mean (Adler, 1981) carries a patch of unmeasured values along, where fresh draws
// would only diffuse.
void SequenceSampler::overrelax(int layer, const Precision& precision, SequenceState& state) const {
  const std::span<double> values = state.latent.row(layer);
  for (Index well = 0; well < std::ssize(values); ++well) {
    if (state.measured(layer, well)) continue;
    const double reflected = 2 * precision.given_others(well, values).mean - values[well];
    const Bounds bounds = state.bounds(layer, well, state.laws[problem_.spec.parent[layer]]);
    if (reflected > bounds.lower && reflected < bounds.upper) values[well] = reflected;
  }
}

void SequenceSampler::sweep(SequenceState& state, const RandomStream& stream, double adaptation) {
  RandomSequence random(stream);
  std::vector<std::shared_ptr<const Precision>> precisions;
  for (const int facies : problem_.spec.parent) precisions.push_back(problem_.precision(state.laws[facies].scale));
  std::vector<ConditionalLaw> conditionals(problem_.layers());
  for (Index well = 0; well < state.latent.columns(); ++well) {
    for (int layer = 0; layer < problem_.layers(); ++layer)
      conditionals[layer] = precisions[layer]->given_others(well, state.latent.row(layer));
    aligner_.realign(well, conditionals, state, random);
  }
  for (int layer = 0; layer < problem_.layers(); ++layer) {
    overrelax(layer, *precisions[layer], state);
    if (layer % 3 == 0) exchange_layers(problem_, state, random);
  }
  state.log_density = 0;
  for (int facies = 0; facies < problem_.facies(); ++facies)
    state.log_density += update_parameters(facies, problem_, state, adaptation, random);
}

}  // namespace cyclothem
