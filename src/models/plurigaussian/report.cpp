#include "models/plurigaussian/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <vector>

#include "models/plurigaussian/law.hpp"
#include "models/plurigaussian/overprint_shares.hpp"
#include "models/plurigaussian/trend_report.hpp"

namespace cyclothem {
namespace {

constexpr Index rule_pixels = 200;  // About the picture's size on the page.
/// Standard deviations. The picture holds 99.5 % of a pair of fields.
constexpr double rule_reach = 3;

/// The first field against another, with the rest at 0. Overprints follow the facies in the legend.
Plane rule_picture(const PlurigaussianLaw& law, const Matrix<float>& thresholds, int other, Index facies) {
  Matrix<float> latent(law.latent.fields(), rule_pixels * rule_pixels);
  const auto value = [](Index pixel) {
    return static_cast<float>(rule_reach * (static_cast<double>(2 * pixel + 1) / rule_pixels - 1));
  };
  for (Index n = 0; n < latent.columns(); ++n) {
    latent(other, n) = value(n / rule_pixels);
    latent(0, n) = value(n % rule_pixels);
  }
  Plane codes(latent.columns());
  Plane overprints(latent.columns());
  law.rule.classify(latent.view(), thresholds.view(), codes, overprints);
  for (std::size_t n = 0; n < codes.size(); ++n) {
    if (overprints[n] > 0) codes[n] = static_cast<std::uint8_t>(std::min<Index>(facies + overprints[n] - 1, no_facies));
  }
  return codes;
}

ReportSection rule_section(const PlurigaussianSpec& spec, const Setting& setting, const ReportContext& context) {
  const PlurigaussianLaw law(with_typical_shares(spec, setting), setting);
  const int fields = law.latent.fields();
  Matrix<double> proportions(1, std::ssize(context.proportions));
  std::ranges::copy(context.proportions, proportions.values().begin());
  const Matrix<float> thresholds = law.thresholds(proportions);
  ReportSection section{
      "Truncation rule",
      {fmt::format("The facies that each value of the latent fields gives.{}{}",
                   fields > 2 ? " The fields that are not shown are at 0." : "",
                   spec.trend
                       ? " The trend moves these edges from cell to cell; here they stand at the mean proportions."
                       : "")}};
  if (law.shares) section.paragraphs.emplace_back("An overprint whose share varies is drawn at a typical share.");
  section.legend = context.legend;
  for (int other = std::min(1, fields - 1); other < std::min(fields, 7); ++other) {
    section.charts.push_back({"",
                              "Z1",
                              other > 0 ? fmt::format("Z{}", other + 1) : "",
                              {},
                              false,
                              {-rule_reach, rule_reach},
                              {-rule_reach, rule_reach},
                              rule_picture(law, thresholds, other, proportions.columns())});
  }
  return section;
}

ReportSection annealing_section(const RecordSource& file) {
  ReportSection section{
      "Annealing", {"How each chain's map came to fit the patterns of the data. The best map of all is the rule."}};
  for (const char* name : {"divergence", "nodes", "temperature"}) {
    const std::vector<Index> shape = file.shape(name);
    section.charts.push_back(traces(name, "iteration", {file.read(name).data(), shape.at(0), shape.at(1)}));
  }
  return section;
}

}  // namespace

void report_plurigaussian(const PlurigaussianSpec& spec, const Setting& setting, ReportContext& context) {
  if (!context.proportions.empty()) context.model.push_back(rule_section(spec, setting, context));
  if (spec.trend && !setting.cells.empty())
    std::ranges::move(trend_sections(spec, setting), std::back_inserter(context.model));
  if (!spec.voronoi) return;
  if (const auto file = context.take_records("annealing")) context.inference.push_back(annealing_section(*file));
}

}  // namespace cyclothem
