#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "commands/report/sections.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

/// The commonest facies, in the study's order.
std::vector<Index> commonest_facies(const Analysis& analysis, std::size_t most) {
  std::vector<Index> order(analysis.names.facies.size());
  std::iota(order.begin(), order.end(), 0);
  if (analysis.ensemble)
    std::ranges::stable_sort(order, std::greater(),
                             [&](Index facies) { return analysis.ensemble->proportions[facies]; });
  order.resize(std::min(order.size(), most));
  std::ranges::sort(order);
  return order;
}

Chart::Series series_of(const std::string& source) {
  if (source == "wells") return {"dots", source, ink::wells};
  return source == "model" ? Chart::Series{"dashed", source, ink::model} : Chart::Series{"line", source, ink::ensemble};
}

/// The ensemble goes under the model, and both under the wells.
std::vector<std::pair<std::string, const FaciesStatistics*>> in_drawing_order(const Analysis& analysis) {
  auto sources = analysis.sources();
  std::ranges::reverse(sources);
  return sources;
}

Chart transiogram(const Analysis& analysis, Index from, Index to) {
  Chart chart{analysis.names.facies[from] + " to " + analysis.names.facies[to], "lag", "", {}, false, {}, {0, 1}};
  for (const auto& [source, statistics] : in_drawing_order(analysis)) {
    Chart::Series series = series_of(source);
    series.x = analysis.survey.lags;
    for (const Matrix<double>& at_lag : statistics->transiograms) series.y.push_back(at_lag(from, to));
    if (std::ranges::all_of(series.y, [](double value) { return std::isnan(value); })) continue;
    series.x.insert(series.x.begin(), 0);
    series.y.insert(series.y.begin(), from == to ? 1 : 0);
    chart.series.push_back(std::move(series));
  }
  return chart;
}

}  // namespace

ReportSection transiogram_section(const Analysis& analysis, Index realizations) {
  const bool upward = analysis.survey.axis == 2;
  if (analysis.survey.grid.cells[analysis.survey.axis] < 2 || analysis.names.facies.size() < 2) return {};
  const std::vector<Index> facies = commonest_facies(analysis, 6);
  const std::array<const char*, 2> ways = analysis.survey.grid.turned()
                                              ? std::array{"along the grid's x from", "along the grid's y from"}
                                              : std::array{"east of", "north of"};
  const char* lateral = ways[analysis.survey.axis % 2];
  ReportSection section{upward ? "Vertical transiograms" : "Lateral transiograms"};
  section.paragraphs = {
      fmt::format("The chance of meeting {} at a lag {} the first. The ensemble's curves are from {}{}.",
                  upward ? "the second facies" : "the same facies", upward ? "above" : lateral,
                  counted(realizations, "realization"),
                  facies.size() < analysis.names.facies.size() ? ", for the six commonest facies" : "")};
  section.columns = std::max<Index>(std::ssize(facies), upward ? 2 : 3);
  for (const Index from : facies) {
    for (const Index to : facies) {
      if (upward || from == to) section.charts.push_back(transiogram(analysis, from, to));
    }
  }
  return section;
}

ReportSection proportion_section(const EnsembleSample& sample, std::span<const double> targets) {
  const Analysis& analysis = sample.analyses.front();
  const Grid& grid = analysis.survey.grid;
  ReportSection section{"Proportions", {"The share of each facies among the cells of each level."}};
  const std::vector<Index> shown = commonest_facies(analysis, 12);
  section.columns = std::clamp<Index>(std::ssize(shown), 3, 4);
  for (const Index facies : shown) {
    Chart& chart = section.charts.emplace_back(Chart{analysis.names.facies[facies],
                                                     "share",
                                                     sample.viewer.stratigraphic ? "level" : "elevation",
                                                     {},
                                                     false,
                                                     {0, 1},
                                                     {grid.origin[2], grid.end(2)}});
    for (const auto& [source, statistics] : in_drawing_order(analysis)) {
      Chart::Series& series = chart.series.emplace_back(series_of(source));
      for (Index k = 0; k < grid.nz(); k += divide_up(grid.nz(), source == "wells" ? 50 : 300)) {
        series.x.push_back(statistics->proportion_curve(k, facies));
        series.y.push_back(grid.centre(2, k));
      }
    }
  }
  const auto percent = [](double share) { return std::isnan(share) ? "" : fmt::format("{:.1f} %", 100 * share); };
  section.table.resize(1 + analysis.names.facies.size());
  const auto add_column = [&](const std::string& name, const std::function<std::string(std::size_t)>& cell) {
    for (std::size_t row = 0; row < section.table.size(); ++row)
      section.table[row].push_back(row == 0 ? name : cell(row - 1));
  };
  add_column("facies", [&](std::size_t n) { return analysis.names.facies[n]; });
  if (!targets.empty()) add_column("target", [&](std::size_t n) { return percent(targets[n]); });
  for (const auto& source : analysis.sources()) {
    if (source.first != "model")
      add_column(source.first, [&](std::size_t n) { return percent(source.second->proportions[n]); });
  }
  for (const auto& source : analysis.sources()) {
    add_column("mean bed, " + source.first, [&](std::size_t n) {
      return std::isfinite(source.second->mean_length[n]) ? fmt::format("{:.3g}", source.second->mean_length[n]) : "";
    });
  }
  return section;
}

}  // namespace cyclothem
