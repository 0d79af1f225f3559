#include "models/sequence/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <vector>

#include "core/text.hpp"

namespace cyclothem {
namespace {

ReportSection thickness_section(const PosteriorSummary& summary, std::span<const std::string> facies) {
  if (summary.distributions.empty()) return {};
  ReportSection section{"Thickness",
                        {"The share that is no thicker than each value. A logged bed may be several layers, so it is "
                         "the layers that should follow the model."}};
  section.columns = std::clamp<Index>(std::ssize(summary.distributions), 3, 4);
  for (const auto& [own, thickness, beds, layers, model] :
       std::span(summary.distributions).first(std::min(summary.distributions.size(), most_charts))) {
    std::array<std::vector<double>, 3> quantiles;
    for (std::size_t n = 0; n < 3 * model.size(); ++n) quantiles[n % 3].push_back(model[n / 3][n % 3]);
    section.charts.push_back({facies[own],
                              "thickness",
                              "",
                              {{"band", "model, 5 % to 95 %", ink::model, thickness, quantiles[0], {}, quantiles[2]},
                               {"dashed", "model, median", ink::model, thickness, quantiles[1]},
                               {"line", "layers at the wells", ink::ensemble, thickness, layers},
                               {"dots", "logged beds", ink::wells, thickness, beds}},
                              false,
                              {},
                              {0, 1}});
  }
  return section;
}

std::vector<ReportSection> posterior_sections(const PosteriorSummary& summary, std::span<const std::string> facies) {
  std::vector<std::string> parent;
  for (const int layer : summary.parent) parent.push_back(facies[layer]);
  ReportSection posterior{"Posterior",
                          {fmt::format("The parent, from the top down: {}. The smoothness is {}.",
                                       fmt::join(parent, ", "), summary.smoothness)},
                          {},
                          4};
  ReportSection chains{
      "Chains",
      {fmt::format("{} of {}, thinned to {}. Chains that have converged cannot be told apart.",
                   counted(summary.chains, "chain"), counted(summary.sweeps, "sweep"), counted(summary.draws, "draw"))},
      {},
      4};
  posterior.table = {{"", "median", "5 %", "95 %", "R-hat", "bulk ESS", "tail ESS"}};
  for (const PosteriorSummary::Quantity& one : summary.quantities) {
    if (one.parameter < 0 && one.convergence.reached() && &one != &summary.quantities.back()) continue;
    posterior.table.push_back({one.name, three_digits(one.quantiles[1]), three_digits(one.quantiles[0]),
                               three_digits(one.quantiles[2]), fmt::format("{:.3f}", one.convergence.r_hat),
                               fmt::format("{:.0f}", one.convergence.bulk_ess),
                               fmt::format("{:.0f}", one.convergence.tail_ess)});
    if (chains.charts.size() == most_charts) continue;
    chains.charts.push_back(traces(one.name, "draw", one.trace.view()));
    const bool logarithmic = one.parameter == 1 || one.parameter == 3 || one.parameter == 4;  // Mu and the scales.
    if (one.parameter >= 0)
      posterior.charts.push_back(
          histogram(one.name, {one.trace.values().begin(), one.trace.values().end()}, logarithmic));
  }
  return {posterior, chains, thickness_section(summary, facies)};
}

}  // namespace

void report_posterior(const PosteriorSummary& summary, std::span<const std::string> facies, ReportContext& context) {
  std::ranges::move(posterior_sections(summary, facies), std::back_inserter(context.inference));
  const std::vector<std::string> open = summary.unconverged();
  context.verdict.push_back(
      {open.empty(), open.empty()
                         ? "The chains have converged: every R-hat is under 1.01, and every bulk and tail ESS over 400."
                         : "The chains have not converged: " + first_few(open, 3) + "."});
}

}  // namespace cyclothem
