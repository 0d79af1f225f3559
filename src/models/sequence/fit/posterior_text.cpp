#include "models/sequence/fit/posterior_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "core/text_table.hpp"

namespace cyclothem {
namespace {

constexpr std::size_t most_wells_listed = 40;  // About a screen.

std::vector<std::string> parent_names(const PosteriorSummary& summary, std::span<const std::string> facies) {
  std::vector<std::string> names(summary.parent.size());
  std::ranges::transform(summary.parent, names.begin(), [&](int code) { return facies[code]; });
  return names;
}

std::string configurations_as_text(const PosteriorSummary& summary) {
  std::string text = "The layers that hold each log, likeliest first\n";
  for (const auto& [name, likeliest] :
       std::span(summary.wells).first(std::min(summary.wells.size(), most_wells_listed))) {
    text += fmt::format("  {:<10}", name);
    for (const auto& [layers, probability] : likeliest) {
      if (&layers == &likeliest.front().layers || probability >= 0.05)
        text += fmt::format("  [{}] {:.1f} %", fmt::join(layers, " "), 100 * probability);
    }
    text += "\n";
  }
  if (summary.wells.size() > most_wells_listed)
    text += fmt::format("  and {} more, which --json lists\n", summary.wells.size() - most_wells_listed);
  return text + "\n";
}

}  // namespace

std::string posterior_as_text(const PosteriorSummary& summary, std::span<const std::string> facies) {
  const auto digits = [](double value) { return fmt::format("{:.4g}", value); };
  TextTable values("Posterior", {"", "median", "5 %", "95 %", "R-hat", "bulk ESS", "tail ESS"});
  for (const PosteriorSummary::Quantity& one : summary.quantities) {
    if (one.parameter < 0 && one.convergence.reached()) continue;
    values.add({one.name, digits(one.quantiles[1]), digits(one.quantiles[0]), digits(one.quantiles[2]),
                figure(one.convergence.r_hat), fmt::format("{:.0f}", one.convergence.bulk_ess),
                fmt::format("{:.0f}", one.convergence.tail_ess)});
  }
  TextTable shares("The share that is no thicker than",
                   {"facies", "thickness", "logged beds", "layers at wells", "model", "5 %", "95 %"});
  for (const auto& [own, thickness, beds, layers, model] : summary.distributions) {
    for (const std::size_t n : {1, 4, 9, 14, 17}) {
      shares.add({n == 1 ? facies[own] : "", digits(thickness[n]), figure(beds[n]), figure(layers[n]),
                  figure(model[n][1]), figure(model[n][0]), figure(model[n][2])});
    }
  }
  return fmt::format(
      "Parent, from the top down: {}\nSmoothness: {}\n\n{}{}{}{} chains of {} sweeps, with {} draws kept of each, have "
      "{}\n",
      fmt::join(parent_names(summary, facies), ", "), summary.smoothness, values.text(),
      configurations_as_text(summary), shares.text(), summary.chains, summary.sweeps, summary.draws,
      summary.unconverged().empty() ? "converged" : "NOT converged");
}

Value posterior_as_value(const PosteriorSummary& summary, std::span<const std::string> facies) {
  Value all = Value::map({{"parent", parent_names(summary, facies)},
                          {"smoothness", summary.smoothness},
                          {"chains", summary.chains},
                          {"sweeps", summary.sweeps},
                          {"draws", summary.draws},
                          {"converged", summary.unconverged().empty()}});
  for (const PosteriorSummary::Quantity& one : summary.quantities) {
    all["quantities"][one.name] = Value::map({{"median", one.quantiles[1]},
                                              {"interval", std::array{one.quantiles[0], one.quantiles[2]}},
                                              {"r_hat", one.convergence.r_hat},
                                              {"ess_bulk", one.convergence.bulk_ess},
                                              {"ess_tail", one.convergence.tail_ess}});
  }
  for (const auto& [name, likeliest] : summary.wells) {
    for (const auto& [layers, probability] : likeliest)
      all["configurations"][name].push_back(Value::map({{"layers", layers}, {"probability", probability}}));
  }
  for (const auto& [own, thickness, beds, layers, model] : summary.distributions)
    all["thickness"][facies[own]] =
        Value::map({{"up_to", thickness}, {"beds", beds}, {"layers", layers}, {"model", model}});
  return all;
}

}  // namespace cyclothem
