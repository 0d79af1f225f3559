#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "commands/report/sections.hpp"
#include "core/text.hpp"
#include "store/hook_table.hpp"
#include "store/records.hpp"

namespace cyclothem {
namespace {

constexpr std::size_t most_charts = 24;

std::string three_digits(double value) {
  if (std::isnan(value)) return "";
  return std::isinf(value) ? "never" : fmt::format("{:.3g}", value);
}

std::vector<std::string> row_of_percentiles(const std::string& name, const Percentiles& values) {
  return {name, three_digits(values[0]), three_digits(values[1]), three_digits(values[2])};
}

/// On a logarithmic axis, values that are not positive are left out.
Chart histogram(std::string title, std::vector<double> values, bool log_x = false) {
  Chart chart{std::move(title), "", "share", {{"bars", "", ink::ensemble}}, log_x};
  std::erase_if(values, [&](double value) { return !std::isfinite(value) || (log_x && value <= 0); });
  if (values.empty()) return chart;
  for (double& value : values) value = log_x ? std::log(value) : value;
  auto [least, most] = std::ranges::minmax(values);
  if (most - least <= 1e-9 * std::abs(most)) {
    least -= std::max(0.05 * std::abs(most), 1e-30);
    most += most - least;
  }
  const auto bins = static_cast<int>(std::clamp(1.5 * std::sqrt(static_cast<double>(values.size())), 5.0, 30.0));
  const double width = (most - least) / bins;
  Chart::Series& bars = chart.series.front();
  bars.y.resize(bins);
  for (const double value : values)
    bars.y[std::min(static_cast<int>((value - least) / width), bins - 1)] += 1 / static_cast<double>(values.size());
  for (int n = 0; n <= bins; ++n) bars.x.push_back(log_x ? std::exp(least + n * width) : least + n * width);
  bars.x_end.assign(bars.x.begin() + 1, bars.x.end());
  bars.x.pop_back();
  return chart;
}

/// `values` is [chain, step].
Chart traces(std::string title, const std::string& step_name, MatrixView<const double> values) {
  Chart chart{std::move(title), step_name};
  for (Index chain = 0; chain < std::min<Index>(values.rows, 8); ++chain) {
    Chart::Series& series = chart.series.emplace_back(
        Chart::Series{"line", fmt::format("chain {}", chain), default_colour(chain < 3 ? chain : chain + 3)});
    for (Index step = 0; step < values.columns; step += divide_up(values.columns, 120)) {
      series.x.push_back(static_cast<double>(step));
      series.y.push_back(values(chain, step));
    }
  }
  return chart;
}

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
                               {"line", "layers at the holes", ink::ensemble, thickness, layers},
                               {"dots", "logged beds", ink::wells, thickness, beds}},
                              false,
                              {},
                              {0, 1}});
  }
  return section;
}

ReportSection conductivity_section(const FlowSummary& summary, const UpscaleSpec& spec) {
  ReportSection section{"Equivalent conductivity",
                        {fmt::format("Under {} boundaries, for {} in each of {}. The Wiener bounds are medians, and "
                                     "are drawn where they are near.",
                                     boundary_names[static_cast<int>(spec.boundary)], counted(summary.blocks, "block"),
                                     counted(summary.realizations, "realization"))}};
  section.table = {{"", "P10", "P50", "P90", "Wiener lower", "Wiener upper"}};
  for (const auto& [name, values, lower, upper] : summary.conductivity) {
    std::vector<std::string>& row = section.table.emplace_back(row_of_percentiles(name, percentiles_of(values)));
    row.insert(row.end(), {three_digits(lower), three_digits(upper)});
    if (std::isnan(upper)) continue;
    Chart& chart = section.charts.emplace_back(histogram("K" + name, values, true));
    const Percentiles spread = percentiles_of(values);
    Chart::Series& bounds = chart.series.emplace_back(Chart::Series{"upright", "Wiener bound", ink::model});
    if (lower > spread[0] / 10) bounds.x.push_back(lower);
    if (upper < spread[2] * 10) bounds.x.push_back(upper);
  }
  return section;
}

ReportSection breakthrough_section(const FlowSummary& summary, const TransportSpec& spec) {
  ReportSection section{"Breakthrough",
                        {fmt::format("{} in the direction {}, under a head drop of {:g}, in each of {}. Times are in "
                                     "the conductivity's unit of time.",
                                     counted(spec.particles, "particle"), direction_names[spec.direction],
                                     spec.head_drop, counted(summary.realizations, "realization"))}};
  Chart::Series band{"band", "P10 to P90", ink::ensemble};
  Chart::Series median{"line", "P50", ink::ensemble};
  section.table = {{"arrived", "P10", "P50", "P90"}};
  for (const auto& [share, time] : summary.breakthrough) {
    band.x.push_back(time[0]);
    median.x.push_back(time[1]);
    band.x_end.push_back(time[2]);
    band.y.push_back(share);
    if (const auto percent = std::lround(100 * share); percent % 40 == 10)
      section.table.push_back(row_of_percentiles(fmt::format("{} %", percent), time));
  }
  median.y = band.y;
  section.charts = {{"", "time", "share of particles arrived", {band, median}, true, {}, {0, 1}}};
  section.columns = 2;
  return section;
}

}  // namespace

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
    if (one.parameter >= 0)
      posterior.charts.push_back(
          histogram(one.name, {one.trace.values().begin(), one.trace.values().end()}, one.parameter % 2 == 1));
  }
  return {posterior, chains, thickness_section(summary, facies)};
}

ReportSection annealing_section(const FolderPaths& paths) {
  if (!std::filesystem::exists(paths.annealing())) return {};
  const RecordReader file(paths.annealing());
  ReportSection section{
      "Annealing", {"How each chain's map came to fit the patterns of the data. The best map of all is the rule."}};
  for (const char* name : {"divergence", "nodes", "temperature"}) {
    const std::vector<Index> shape = file.shape(name);
    section.charts.push_back(traces(name, "iteration", {file.read(name).data(), shape.at(0), shape.at(1)}));
  }
  return section;
}

ReportSection validation_section(const FolderPaths& paths, std::vector<Finding>& verdict) {
  if (!std::filesystem::exists(paths.validation())) return {};
  const RecordReader file(paths.validation());
  ReportSection section{
      "Validation", {fmt::format("Forecasts of wells that the model was not shown, in {} folds.", file.text("folds"))}};
  section.table = {
      {"", "log score (higher is better)", "Brier (lower is better)", "accuracy"}, {"model"}, {"proportions alone"}};
  for (const char* name : {"log_score", "brier", "accuracy"}) {
    for (std::size_t row = 0; row < 2; ++row)
      section.table[row + 1].push_back(fmt::format("{:.3f}", file.read(name).at(row)));
  }
  const bool better = file.read("log_score").at(0) > file.read("log_score").at(1);
  verdict.push_back({better, fmt::format("The model forecasts unseen wells {} than the proportions alone.",
                                         better ? "better" : "no better")});
  return section;
}

std::vector<ReportSection> flow_sections(const FlowSummary& summary, const FlowSpec& spec) {
  return {spec.upscale ? conductivity_section(summary, *spec.upscale) : ReportSection(),
          spec.transport ? breakthrough_section(summary, *spec.transport) : ReportSection()};
}

ReportSection hook_section(const FolderPaths& paths, const std::string& name, Index realizations,
                           std::vector<Finding>& verdict) {
  const HookTable table = read_hook_table(paths.hooks(), name);
  if (std::ssize(table.rows) < realizations)
    verdict.push_back({false, fmt::format("The hook {} has results for only {} of {}.", name, table.rows.size(),
                                          counted(realizations, "realization"))});
  ReportSection section{"Hook: " + name,
                        {fmt::format("Its numbers over {}. All results are in hooks/{}.csv.",
                                     counted(std::ssize(table.rows), "realization"), name)}};
  for (const auto& [key, values] : table.numeric_columns()) {
    if (section.charts.size() == most_charts) break;
    if (section.table.empty()) section.table = {{"", "P10", "P50", "P90"}};
    section.table.push_back(row_of_percentiles(key.substr(0, 100), percentiles_of(values)));
    section.charts.push_back(histogram(key.substr(0, 100), values));
  }
  return section;
}

}  // namespace cyclothem
