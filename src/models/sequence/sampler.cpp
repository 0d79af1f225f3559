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
  for (const WellBeds& hole : problem_.holes) {
    for (const WellBeds::Bed& bed : hole.beds) {
      beds += bed.facies == facies ? 1 : 0;
      total += bed.facies == facies ? bed.thickness : 0;
    }
  }
  const double presence = beds / static_cast<double>(2 + problem_.holes.size() * problem_.layers_of[facies].size());
  const ThicknessLaw law{random.normal() / 2 - normal_quantile(presence), total / beds * std::exp(random.normal() / 2),
                         std::exp(1.4 * random.uniform() - 0.6),
                         problem_.rung(problem_.spec.scale_min * std::exp(0.5 + 2 * random.uniform()))};
  return with_given(law, problem_.spec.layers[facies]);
}

SequenceState SequenceSampler::start(const RandomStream& stream) {
  RandomSequence random(stream);
  const Index holes = std::ssize(problem_.holes);
  SequenceState state{{},
                      {problem_.facies(), step_names.size(), 0.3},
                      {problem_.layers(), holes},
                      {problem_.layers(), holes},
                      std::vector<int>(holes)};
  for (int facies = 0; facies < problem_.facies(); ++facies) state.laws.push_back(guess_law(facies, random));
  const std::vector<Forecast> unconditional(problem_.layers());
  for (Index hole = 0; hole < holes; ++hole) {
    const std::vector<int> layers = earliest_layers(problem_.holes[hole], problem_.spec.parent);
    for (std::size_t bed = 0; bed < layers.size(); ++bed)
      state.logged(layers[bed], hole) = problem_.holes[hole].beds[bed].thickness;
    aligner_.realign(hole, unconditional, state, random);
  }
  return state;
}

// A reflection about the conditional mean (Adler, 1981) carries a patch of unmeasured values along, where fresh draws
// would only diffuse.
void SequenceSampler::overrelax(int layer, const Precision& precision, SequenceState& state) const {
  const std::span<double> values = state.latent.row(layer);
  for (Index hole = 0; hole < std::ssize(values); ++hole) {
    if (state.measured(layer, hole)) continue;
    const double reflected = 2 * precision.given_others(hole, values).mean - values[hole];
    const Bounds bounds = state.bounds(layer, hole, state.laws[problem_.spec.parent[layer]]);
    if (reflected > bounds.lower && reflected < bounds.upper) values[hole] = reflected;
  }
}

void SequenceSampler::sweep(SequenceState& state, const RandomStream& stream, double tuning) {
  RandomSequence random(stream);
  std::vector<std::shared_ptr<const Precision>> precisions;
  for (const int facies : problem_.spec.parent) precisions.push_back(problem_.precision(state.laws[facies].scale));
  std::vector<Forecast> forecasts(problem_.layers());
  for (Index hole = 0; hole < state.latent.columns(); ++hole) {
    for (int layer = 0; layer < problem_.layers(); ++layer)
      forecasts[layer] = precisions[layer]->given_others(hole, state.latent.row(layer));
    aligner_.realign(hole, forecasts, state, random);
  }
  for (int layer = 0; layer < problem_.layers(); ++layer) {
    overrelax(layer, *precisions[layer], state);
    if (layer % 3 == 0) exchange_layers(problem_, state, random);
  }
  state.log_density = 0;
  for (int facies = 0; facies < problem_.facies(); ++facies)
    state.log_density += update_parameters(facies, problem_, state, tuning, random);
}

}  // namespace cyclothem
