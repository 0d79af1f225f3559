#include "models/sequence/fit/posterior_summary.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <complex>
#include <map>

#include "core/quantile.hpp"

namespace cyclothem {
namespace {

std::array<double, 3> interval_of(const std::vector<double>& values) {
  return {quantile_of(values, 0.05), quantile_of(values, 0.5), quantile_of(values, 0.95)};
}

/// An axis is the same after a half turn. This puts each within a right angle of their circular mean, so that draws on
/// both sides of ±90° make one interval.
void unwrap_axes(std::span<double> degrees) {
  std::complex<double> sum = 0;
  for (const double one : degrees) sum += std::polar(1.0, one * pi / 90);
  const double mean = std::arg(sum) * 90 / pi;
  for (double& one : degrees) one -= 180 * std::round((one - mean) / 180);
}

std::vector<PosteriorSummary::Configuration> likeliest_configurations(const Posterior& posterior,
                                                                      const SequenceProblem& problem, Index well) {
  const DrawLayout layout(problem);
  std::map<std::vector<int>, double> counts;
  std::vector<int> layers;
  for (Index n = 0; n < posterior.draws.rows(); ++n) {
    const auto last = static_cast<int>(posterior.draws(n, layout.last.first + well));
    layers.clear();
    for (int layer = 0; layer < std::min(last + 1, problem.layers()); ++layer) {
      if (posterior.draws(n, layout.thickness.first + well * problem.layers() + layer) > 0) layers.push_back(layer + 1);
    }
    ++counts[layers];
  }
  std::vector<PosteriorSummary::Configuration> all;
  all.reserve(counts.size());
  for (const auto& [held, count] : counts) all.push_back({held, count / static_cast<double>(posterior.draws.rows())});
  std::ranges::stable_sort(all, std::greater(), &PosteriorSummary::Configuration::probability);
  all.resize(std::min<std::size_t>(all.size(), 3));
  return all;
}

double share_within(const std::vector<double>& values, double most) {
  return static_cast<double>(std::ranges::count_if(values, [&](double value) { return value <= most * (1 + 1e-6); })) /
         static_cast<double>(values.size());
}

PosteriorSummary::Distribution thickness_distribution(const Posterior& posterior, const SequenceProblem& problem,
                                                      int facies) {
  const DrawLayout layout(problem);
  std::vector<double> beds;
  for (const WellBeds& well : problem.wells) {
    for (const WellBeds::Bed& bed : std::span(well.beds).first(well.beds.size() - (well.open ? 1 : 0))) {
      if (bed.facies == facies) beds.push_back(bed.thickness);
    }
  }
  std::vector<double> layers;
  std::vector<ThicknessLaw> laws;
  std::vector<std::vector<double>> means;
  for (Index n = 0; n < posterior.draws.rows(); n += 1 + posterior.draws.rows() / 400) {
    const ThicknessLaw& law = laws.emplace_back(law_in_draw(posterior.draws.row(n), facies, problem));
    means.push_back(law.coefficients.empty() ? std::vector{0.0} : problem.means(facies, law));
    for (Index at = 0; at < layout.thickness.count; ++at) {
      const float thickness = posterior.draws(n, layout.thickness.first + at);
      if (thickness > 0 && problem.spec.parent[at % problem.layers()] == facies) layers.push_back(thickness);
    }
  }
  PosteriorSummary::Distribution result{facies};
  for (int step = 1; step < 20 && !beds.empty(); ++step) {
    const double thickness = result.thickness.emplace_back(quantile_of(beds, step / 20.0));
    result.beds.push_back(share_within(beds, thickness));
    result.layers.push_back(share_within(layers, thickness));
    std::vector<double> shares(laws.size());
    for (std::size_t n = 0; n < laws.size(); ++n) shares[n] = laws[n].share_up_to(thickness, means[n]);
    result.model.push_back(interval_of(shares));
  }
  return result;
}

}  // namespace

std::vector<std::string> PosteriorSummary::unconverged() const {
  std::vector<std::string> names;
  if (draws < 4) names.emplace_back("too few draws to tell");
  for (const Quantity& one : quantities) {
    if (!one.convergence.reached())
      names.push_back(fmt::format("{}: R-hat {:.3f}, bulk ESS {:.0f}, tail ESS {:.0f}", one.name, one.convergence.r_hat,
                                  one.convergence.bulk_ess, one.convergence.tail_ess));
  }
  return names;
}

PosteriorSummary summarize_posterior(const Posterior& posterior, const SequenceProblem& problem,
                                     std::span<const Monitor> monitors) {
  PosteriorSummary summary{posterior.chains, posterior.draws_a_chain(), posterior.sweeps, problem.spec.parent,
                           problem.spec.smoothness};
  for (const auto& [name, facies, parameter, of] : monitors) {
    Matrix<double> trace(summary.chains, summary.draws);
    for (Index n = 0; n < posterior.draws.rows(); ++n) trace.values()[n] = of(posterior.draws.row(n));
    if (parameter == Monitor::angle) unwrap_axes(trace.values());
    const Convergence convergence = diagnose(trace);
    if (parameter >= 0 || !std::isnan(convergence.r_hat))
      summary.quantities.push_back(
          {name, facies, parameter, interval_of({trace.values().begin(), trace.values().end()}), convergence, trace});
  }
  for (Index well = 0; well < std::ssize(problem.wells); ++well)
    summary.wells.push_back({problem.wells[well].name, likeliest_configurations(posterior, problem, well)});
  for (int facies = 0; facies < problem.facies(); ++facies) {
    if (problem.layers_of[facies].empty()) continue;
    PosteriorSummary::Distribution distribution = thickness_distribution(posterior, problem, facies);
    if (!distribution.thickness.empty()) summary.distributions.push_back(std::move(distribution));
  }
  return summary;
}

}  // namespace cyclothem
