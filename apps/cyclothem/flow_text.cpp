#include "flow_text.hpp"

#include <fmt/format.h>
#include <cmath>
#include <nlohmann/json.hpp>
#include <vector>

#include "core/text.hpp"
#include "core/text_table.hpp"

namespace cyclothem {
namespace {

std::string four_digits(double value) {
  if (std::isnan(value)) return "";
  return std::isinf(value) ? "never" : fmt::format("{:.3e}", value);
}

std::vector<std::string> percentile_row(std::string name, const Percentiles& values) {
  return {std::move(name), four_digits(values[0]), four_digits(values[1]), four_digits(values[2])};
}

Json percentiles_as_json(const Percentiles& values) {
  return {{"p10", values[0]}, {"p50", values[1]}, {"p90", values[2]}};
}

}  // namespace

bool tell_failures(const StageResult& stage, const std::string& what, Console& console) {
  if (stage.failed == 0) return false;
  console.error(fmt::format("{} failed on {}, which the same command tries again. The first was {}", what,
                            counted(stage.failed, "realization"), stage.first_failure));
  return true;
}

bool tell_flow(const FlowOutcome& outcome, Console& console, Json& json, std::string& text) {
  const FlowSummary summary = outcome.summary.value_or(FlowSummary());
  json = {{"realizations", summary.realizations},
          {"solved", outcome.stage.made},
          {"failed", outcome.stage.failed},
          {"stopped", outcome.stage.stopped}};
  const std::string over = counted(summary.realizations, "realization");
  TextTable tensor(
      fmt::format("Equivalent conductivity of {}{}", over, summary.blocks > 1 ? ", over all blocks with a facies" : ""),
      {"", "P10", "P50", "P90", "Wiener lower", "Wiener upper"});
  for (const auto& [name, values, lower, upper] : summary.conductivity) {
    std::vector<std::string> row = percentile_row(name, percentiles_of(values));
    row.insert(row.end(), {four_digits(lower), four_digits(upper)});
    tensor.add(row);
    json["conductivity"][name] = percentiles_as_json(percentiles_of(values));
    if (!std::isnan(lower)) json["conductivity"][name]["wiener"] = {lower, upper};
  }
  TextTable arrivals("Time by which a share of the particles has arrived, over " + over,
                     {"share", "P10", "P50", "P90"});
  for (const auto& [share, time] : summary.breakthrough) {
    const auto percent = std::lround(100 * share);
    if (percent % 50 == 0 || percent % 80 == 10)
      arrivals.add(percentile_row(percent == 0 ? "the first" : fmt::format("{} %", percent), time));
    json["breakthrough"].push_back({{"share", share}, {"time", percentiles_as_json(time)}});
  }
  text += (summary.conductivity.empty() ? "" : tensor.text()) + (summary.breakthrough.empty() ? "" : arrivals.text());
  return tell_failures(outcome.stage, "flow", console);
}

}  // namespace cyclothem
