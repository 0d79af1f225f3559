#include "models/sequence/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/sequence/prior.hpp"
#include "models/sequence/sampler.hpp"

namespace cyclothem {
namespace {

/// What the layer in which a well stops has of its last bed. Rounding may not make that nothing.
double share_of_last_layer(const SequenceState& state, Index well, const SequenceProblem& problem) {
  const WellBeds::Bed& bed = problem.wells[well].beds.back();
  double rest = bed.thickness;
  for (int layer = state.last[well] - 1; layer >= 0; --layer) {
    if (state.logged(layer, well) > 0 && problem.spec.parent[layer] != bed.facies) break;
    rest -= state.logged(layer, well);
  }
  return std::max(rest, 1e-7 * bed.thickness);
}

}  // namespace

DrawLayout::DrawLayout(const SequenceProblem& problem) {
  Index size = 0;
  const auto next = [&](Index count) { return Range{std::exchange(size, size + count), count}; };
  for (int n = 0; n < (problem.anisotropic() ? 6 : 4); ++n) parameters[n] = next(problem.facies());
  for (const LayerSpec& layer : problem.spec.layers) covariates = std::max(covariates, std::ssize(layer.coefficients));
  coefficients = next(problem.facies() * covariates);
  thickness = next(std::ssize(problem.wells) * problem.layers());
  latent = next(thickness.count);
  last = next(std::ssize(problem.wells));
  steps = next(problem.facies() * std::ssize(step_names(problem)));
  log_density = next(1);
}

void store_draw(const SequenceState& state, const SequenceProblem& problem, std::span<float> draw) {
  const DrawLayout layout(problem);
  const auto put = [&](const Range& range, Index at, double value) {
    draw[range.first + at] = static_cast<float>(value);
  };
  for (int facies = 0; facies < problem.facies(); ++facies) {
    const ThicknessLaw& law = state.laws[facies];
    const std::array values = {law.presence(),
                               law.mu,
                               law.beta,
                               law.scale,
                               problem.covariance(facies, law).across,
                               std::remainder(law.angle + problem.grid.angle, 180)};
    const bool used = !problem.layers_of[facies].empty();
    for (int n = 0; n < 6 && layout.parameters[n].count > 0; ++n)
      put(layout.parameters[n], facies, used ? values[n] : not_a_number);
    for (Index n = 0; n < layout.covariates; ++n) {
      put(layout.coefficients, facies * layout.covariates + n,
          used && n < std::ssize(law.coefficients) ? law.coefficients[n] : not_a_number);
    }
  }
  for (Index well = 0, at = 0; well < layout.last.count; ++well) {
    put(layout.last, well, state.last[well]);
    for (int layer = 0; layer < problem.layers(); ++layer, ++at) {
      const double thickness = state.thickness(layer, well, state.laws[problem.spec.parent[layer]]);
      // A layer that is present stays so in single precision.
      put(layout.thickness, at, thickness > 0 ? std::max(thickness, 1e-37) : 0);
      put(layout.latent, at, state.latent(layer, well));
    }
  }
  for (Index n = 0; n < layout.steps.count; ++n) put(layout.steps, n, state.steps.values()[n]);
  put(layout.log_density, 0, state.log_density);
}

ThicknessLaw law_in_draw(std::span<const float> draw, int facies, const SequenceProblem& problem) {
  const DrawLayout layout(problem);
  const auto value = [&](int parameter) -> double { return draw[layout.parameters[parameter].first + facies]; };
  const LayerSpec& given = problem.spec.layers[facies];
  ThicknessLaw law{-normal_quantile(std::clamp(value(0), 1e-30, 1 - 1e-8)), value(1), value(2), problem.rung(value(3))};
  if (std::isnan(given.across)) law.across = problem.rung(value(4));
  if (std::isnan(given.angle)) law.angle = whole_angle(value(5) - problem.grid.angle);
  for (std::size_t n = 0; n < given.coefficients.size(); ++n)
    law.coefficients.push_back(draw[layout.coefficient(facies, n)]);
  return with_given(law, given);
}

SequenceState restore_draw(std::span<const float> draw, const SequenceProblem& problem) {
  const DrawLayout layout(problem);
  const Index wells = layout.last.count;
  SequenceState state{
      {}, {problem.facies(), std::ssize(step_names(problem))}, {problem.layers(), wells}, {problem.layers(), wells}};
  for (int facies = 0; facies < problem.facies(); ++facies) state.laws.push_back(law_in_draw(draw, facies, problem));
  std::copy_n(&draw[layout.steps.first], layout.steps.count, state.steps.values().begin());
  for (Index well = 0, at = 0; well < wells; ++well) {
    const int last = state.last.emplace_back(static_cast<int>(draw[layout.last.first + well]));
    for (int layer = 0; layer < problem.layers(); ++layer, ++at) {
      state.latent(layer, well) = draw[layout.latent.first + at];
      if (layer < last) state.logged(layer, well) = draw[layout.thickness.first + at];
      if (layer == last) state.logged(layer, well) = share_of_last_layer(state, well, problem);
    }
  }
  return state;
}

}  // namespace cyclothem
