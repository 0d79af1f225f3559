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

namespace cyclothem {
namespace {

std::vector<std::string> row_of_percentiles(const std::string& name, const Percentiles& values) {
  return {name, three_digits(values[0]), three_digits(values[1]), three_digits(values[2])};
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
