#include "models/sequence/fit/smoothness.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "core/quantile.hpp"
#include "linalg/cholesky.hpp"
#include "models/sequence/sampler.hpp"

namespace cyclothem {
namespace {

/// The pilot chain need only find the beds that are in no doubt, and these keep it to a few seconds.
constexpr std::size_t most_pilot_wells = 250;
constexpr int pilot_sweeps = 200;

/// Smoothness shows at short distances, so those nearest to one well are kept.
std::vector<WellBeds> pilot_wells(std::vector<WellBeds> wells, const Grid& grid) {
  const WellBeds middle = wells[wells.size() / 2];
  std::ranges::stable_sort(wells, {}, [&](const WellBeds& well) { return grid.distance(well.column, middle.column); });
  wells.resize(std::min(wells.size(), most_pilot_wells));
  return wells;
}

/// One layer's latent values, up to a factor and a constant, where its thickness is certain.
struct CertainValues {
  std::vector<WellBeds> wells;
  std::vector<double> values;
};

std::vector<CertainValues> certain_values(SequenceProblem& problem, const RandomStream& stream) {
  SequenceSampler sampler(problem);
  SequenceState state = sampler.start(stream.child("start"));
  Matrix<std::vector<double>> thickness(problem.layers(), std::ssize(problem.wells));
  std::vector<std::vector<double>> betas(problem.layers());
  for (int sweep = 0; sweep < 2 * pilot_sweeps; ++sweep) {
    sampler.sweep(state, stream.child(sweep), SequenceSampler::adaptation_rate(sweep));
    for (int layer = 0; layer < problem.layers() && sweep >= pilot_sweeps; ++layer) {
      betas[layer].push_back(state.laws[problem.spec.parent[layer]].beta);
      for (Index well = 0; well < thickness.columns(); ++well)
        thickness(layer, well).push_back(state.measured(layer, well) ? state.logged(layer, well) : 0);
    }
  }
  std::vector<CertainValues> certain(problem.layers());
  for (int layer = 0; layer < problem.layers(); ++layer) {
    for (Index well = 0; well < thickness.columns(); ++well) {
      const double median = quantile_of(thickness(layer, well), 0.5);
      if (median == 0 || std::ranges::count(thickness(layer, well), median) < pilot_sweeps * 4 / 5) continue;
      certain[layer].wells.push_back(problem.wells[well]);
      certain[layer].values.push_back(std::pow(median, 1 / quantile_of(betas[layer], 0.5)));
    }
  }
  return certain;
}

/// Of one facies' layers, at their best common mean and variance: −n/2 · log(residual sum of squares) − ½ · log det C.
double profile_likelihood(std::span<const int> layers, std::span<const CertainValues> certain, const Grid& grid,
                          const LayerCovariance& covariance) {
  std::array<double, 3> products{};  // Of ones with ones, ones with values, and values with values.
  double log_root = 0;
  double count = 0;
  for (const int layer : layers) {
    const auto& [wells, values] = certain[layer];
    if (wells.empty()) continue;
    const Cholesky factor(well_correlation(wells, grid, covariance));
    Matrix<double> solved(2, std::ssize(values), 1);
    std::ranges::copy(values, solved.row(1).begin());
    factor.solve(solved.view());
    for (Index n = 0; n < solved.columns(); ++n, ++count) {
      products = {products[0] + solved(0, n), products[1] + solved(1, n), products[2] + solved(1, n) * values[n]};
      log_root += std::log(factor.upper()(n, n));
    }
  }
  const double residual = products[2] - square(products[1]) / products[0];
  return count < 4 || residual < 1e-9 * products[2] ? 0 : -count / 2 * std::log(residual) - log_root;
}

using SmoothnessScores = std::array<double, 3>;  ///< Log likelihoods of 0.5, 1.5 and 2.5.

/// Each at its likeliest scale. A second scale that is free is taken to be the first.
SmoothnessScores score_smoothness(int facies, const SequenceProblem& problem, std::span<const CertainValues> certain) {
  const Grid& grid = problem.grid;
  const LayerSpec& given = problem.spec.layers[facies];
  const double shortest = std::min(grid.spacing[0], grid.spacing[1]) / 2;
  const auto scales = static_cast<int>(3 * std::log2(2 * std::max(grid.length(0), grid.length(1)) / shortest));
  SmoothnessScores scores = {-infinity, -infinity, -infinity};
  for (int step = 0; step < (std::isnan(given.scale) ? scales : 1); ++step) {
    LayerCovariance covariance =
        problem.covariance(facies, with_given({.scale = shortest * std::exp2(step / 3.0)}, given));
    for (int n = 0; n < 3; ++n) {
      covariance.smoothness = 0.5 + n;
      scores[n] = std::max(scores[n], profile_likelihood(problem.layers_of[facies], certain, grid, covariance));
    }
  }
  return scores;
}

/// Within one unit of log likelihood, the rougher is taken: it is the safer against close wells.
double likeliest_smoothness(const SmoothnessScores& scores, const std::string& of, Log& log) {
  const double best = std::ranges::max(scores);
  const auto is_near = [&](double score) { return score > best - 1; };
  const double smoothness = 0.5 + static_cast<double>(std::ranges::find_if(scores, is_near) - scores.begin());
  if (std::ranges::count_if(scores, is_near) > 1)
    log.warn(fmt::format("the wells cannot tell the smoothness{}, and the fit takes {}. Set it if you know better", of,
                         smoothness));
  return smoothness;
}

}  // namespace

void choose_smoothness(SequenceSpec& spec, const Setting& setting, const RandomStream& stream, Log& log) {
  Log silent;
  const Grid& grid = setting.grid();
  SequenceSpec rough = spec;
  for (int facies = 0; facies < std::ssize(spec.layers); ++facies) {
    if (std::isnan(spec.smoothness_of(facies))) rough.layers[facies].smoothness = 0.5;
  }
  SequenceProblem problem(rough, pilot_wells(find_well_beds(spec, setting, silent), grid), grid, {spec, setting});
  const std::vector<CertainValues> certain = certain_values(problem, stream);
  SmoothnessScores shared{};
  for (int facies = 0; facies < problem.facies(); ++facies) {
    if (!std::isnan(spec.smoothness_of(facies))) continue;
    const SmoothnessScores scores = score_smoothness(facies, problem, certain);
    if (std::optional<double>& own = spec.layers[facies].smoothness) {
      own = likeliest_smoothness(scores, " of " + setting.names.facies[facies], log);
    } else {
      std::ranges::transform(shared, scores, shared.begin(), std::plus());
    }
  }
  if (std::isnan(spec.smoothness)) spec.smoothness = likeliest_smoothness(shared, "", log);
}

}  // namespace cyclothem
