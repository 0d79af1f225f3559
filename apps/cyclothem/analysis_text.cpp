#include "analysis_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/text.hpp"
#include "core/text_table.hpp"

namespace cyclothem {
namespace {

using Figure = std::function<double(const FaciesStatistics&, Index row, Index column)>;
using Names = std::vector<std::string>;

/// Each cell holds one figure for each source, side by side.
std::string side_by_side(const Analysis& analysis, const std::string& title, const Names& rows, Names columns,
                         const Figure& value) {
  columns.insert(columns.begin(), "");
  TextTable table(title, columns);
  for (Index row = 0; row < std::ssize(rows); ++row) {
    Names cells = {rows[row]};
    for (Index column = 0; column + 1 < std::ssize(columns); ++column) {
      Names figures;
      for (const auto& source : analysis.sources())
        figures.push_back(fmt::format("{:>5}", figure(value(*source.second, row, column))));
      cells.push_back(fmt::format("{}", fmt::join(figures, " ")));
    }
    table.add(cells);
  }
  return table.text();
}

/// At most ten bands, the highest first.
std::string proportion_curves(const Analysis& analysis) {
  const Grid& grid = analysis.survey.grid;
  const Index count = std::min<Index>(grid.nz(), 10);
  const auto band = [&](Index row) { return share_of(grid.nz(), count - 1 - row, count); };
  const auto level = [&](Index k) { return grid.origin[2] + static_cast<double>(k) * grid.spacing[2]; };
  Names rows;
  for (Index row = 0; row < count; ++row)
    rows.push_back(fmt::format("{:.5g} to {:.5g}", level(band(row).first), level(band(row).end())));
  return side_by_side(analysis, "Proportions by z", rows, analysis.names.facies,
                      [&](const auto& s, Index row, Index facies) {
                        double sum = 0;
                        double levels = 0;
                        for (Index k = band(row).first; k < band(row).end(); ++k) {
                          if (std::isnan(s.proportion_curve(k, facies))) continue;
                          sum += s.proportion_curve(k, facies);
                          ++levels;
                        }
                        return sum / levels;
                      });
}

std::string cycles(const Analysis& analysis, const std::string& way) {
  std::string text = "Cyclicity: the likeliest cycle through all facies " + way + ", and its probability Pc\n";
  for (const auto& [name, statistics] : analysis.sources()) {
    Names order;
    for (const int facies : statistics->cycle.facies) order.push_back(analysis.names.facies[facies]);
    if (order.empty()) order = {"none"};
    text += fmt::format("  {:<8}   {}   {}\n", name, figure(statistics->cycle.probability), fmt::join(order, " > "));
  }
  return text + "\n";
}

std::string transiograms(const Analysis& analysis, const std::string& way) {
  const auto& [facies, overprints, units] = analysis.names;
  Names lags;
  for (const double lag : analysis.survey.lags) lags.push_back(fmt::format("{:g}", lag));
  std::string text;
  const auto add = [&](const std::string& title, const Names& to, auto member, Index from) {
    text += side_by_side(analysis, title + ", by lag", lags, to,
                         [&](const auto& s, Index lag, Index n) { return (s.*member)[lag](from, n); });
  };
  for (Index from = 0; from < std::ssize(facies); ++from) {
    add(fmt::format("Transiograms {} from {}", way, facies[from]), facies, &FaciesStatistics::transiograms, from);
  }
  for (Index from = 1; from < std::ssize(overprints); ++from) {
    add(fmt::format("Transiograms {} from {} to the facies", way, overprints[from]), facies,
        &FaciesStatistics::overprint_to_facies, from);
    add(fmt::format("Transiograms {} from {} to the overprints", way, overprints[from]), overprints,
        &FaciesStatistics::overprint_transiograms, from);
  }
  return text + side_by_side(analysis, "Indicator variograms, by lag", lags, facies,
                             [](const auto& s, Index lag, Index n) { return s.variograms[lag][n]; });
}

std::string volume_table(const Analysis& analysis) {
  const FaciesVolumes& volumes = analysis.extras.volumes;
  TextTable table("Volumes", {"", "P10", "P50", "P90", "mean"});
  for (Index f = 0; f < analysis.survey.facies; ++f) {
    std::vector<std::string> row = {analysis.names.facies[f]};
    for (const std::vector<double>& percentile : volumes.percentiles)
      row.push_back(fmt::format("{:.4g}", percentile[f]));
    row.push_back(fmt::format("{:.4g}", volumes.mean[f]));
    table.add(row);
  }
  return table.text();
}

std::string connectivity(const Analysis& analysis) {
  const EnsembleExtras& extras = analysis.extras;
  TextTable table("Connectivity: the mean share in the largest body, and how often a body spans the deposit",
                  {"", "largest", "along x", "along y", "along z"});
  for (Index f = 0; f < analysis.survey.facies; ++f) {
    table.add({analysis.names.facies[f], figure(extras.largest_body[f]), figure(extras.spanning(f, 0)),
               figure(extras.spanning(f, 1)), figure(extras.spanning(f, 2))});
  }
  return table.text() +
         fmt::format("Over {}, a cell's mean entropy is {} nats.\n", counted(extras.realizations, "realization"),
                     figure(extras.mean_entropy)) +
         (extras.cubes.empty() ? "" : "Probability, entropy and thickness are in " + extras.cubes.string() + "\n");
}

}  // namespace

std::string analysis_as_text(const Analysis& analysis) {
  const auto& [facies, overprints, units] = analysis.names;
  std::string way = std::array{"eastward", "northward", "upward"}[analysis.survey.axis];
  if (analysis.survey.grid.turned() && analysis.survey.axis < 2)
    way = analysis.survey.axis == 0 ? "along the grid's x" : "along the grid's y";
  if (analysis.survey.vector) way = fmt::format("along ({:.4g})", fmt::join(*analysis.survey.vector, ", "));
  Names sources;
  for (const auto& source : analysis.sources()) sources.push_back(source.first);
  std::string text = fmt::format("Each column gives: {}. A dash stands for no data.\n\n", fmt::join(sources, ", "));
  text += side_by_side(
      analysis, "Facies", facies, {"proportion", "mean length " + way},
      [](const auto& s, Index f, Index column) { return column == 0 ? s.proportions[f] : s.mean_length[f]; });
  if (!overprints.empty()) {
    text += side_by_side(analysis, "Diagenesis: the share of each facies", facies,
                         {overprints.begin() + 1, overprints.end()},
                         [](const auto& s, Index f, Index n) { return s.overprint_shares(f, n + 1); });
  }
  text += side_by_side(analysis, "Embedded transitions " + way + ", from row to column", facies, facies,
                       [](const auto& s, Index from, Index to) { return s.embedded(from, to); });
  text += side_by_side(analysis, "Transition rates " + way + ", in a unit of length", facies, facies,
                       [](const auto& s, Index from, Index to) { return s.transition_rates(from, to); });
  text += cycles(analysis, way) + proportion_curves(analysis) + transiograms(analysis, way);
  return analysis.ensemble ? text + volume_table(analysis) + connectivity(analysis) : text;
}

}  // namespace cyclothem
