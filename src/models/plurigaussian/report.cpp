#include "models/plurigaussian/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <numeric>
#include <vector>

#include "models/plurigaussian/law.hpp"
#include "models/plurigaussian/probit_trend.hpp"

namespace cyclothem {
namespace {

constexpr Index rule_pixels = 200;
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
  const PlurigaussianLaw law(spec, setting);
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

/// The logs and the trend at the logged cells, in classes of depth that hold about equally many of them.
ReportSection trend_section(const PlurigaussianSpec& spec, const Setting& setting) {
  constexpr Index most_dots = 30;
  const bool by_depth = setting.frame.top().rows() > 0;
  const Trend trend = make_trend(spec, setting);
  struct Sample {
    int facies;
    std::vector<double> shares;
  };
  std::multimap<double, Sample> samples;  // By height: minus the depth, or the elevation.
  for (const std::span<const LoggedCell> column : by_column(setting.cells)) {
    const Matrix<double> shares = trend.in_column(column.front().column);
    for (const LoggedCell& cell : column) {
      const auto [depth, elevation, x, y] = trend_covariates(setting.frame, cell.column, cell.k);
      samples.emplace(by_depth ? -depth : elevation,
                      Sample{cell.label.facies, {shares.row(cell.k).begin(), shares.row(cell.k).end()}});
    }
  }
  const Index size = std::max<Index>(divide_up(std::ssize(samples), most_dots), 10);
  ReportSection section{
      "Trend", {"The share of each facies among the logged cells, and what the trend gives those same cells."}};
  const std::vector<double> logged = facies_shares(setting.cells, setting.names.facies.size());
  for (int facies = 0; facies < std::ssize(logged) && section.charts.size() < most_charts; ++facies) {
    if (logged[facies] == 0) continue;
    Chart::Series logs{"dots", "wells", ink::wells, std::vector<double>(divide_up(std::ssize(samples), size))};
    logs.y = logs.x;
    Chart::Series model{"line", "trend", ink::model, logs.x};
    Index n = 0;
    for (const auto& [height, sample] : samples) {
      const auto update = [&](std::vector<double>& means, double value) {
        means[n / size] += (value - means[n / size]) / static_cast<double>(n % size + 1);
      };
      update(logs.y, height);
      update(logs.x, sample.facies == facies ? 1 : 0);
      update(model.x, sample.shares[facies]);
      ++n;
    }
    model.y = logs.y;
    section.charts.push_back({setting.names.facies[facies],
                              "share",
                              by_depth ? "height over grid.top" : "elevation",
                              {model, logs},
                              false,
                              {0, 1}});
  }
  section.columns = std::clamp<Index>(std::ssize(section.charts), 3, 4);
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
  if (spec.trend && !setting.cells.empty()) context.model.push_back(trend_section(spec, setting));
  if (!spec.voronoi) return;
  if (const auto file = context.take_records("annealing")) context.inference.push_back(annealing_section(*file));
}

}  // namespace cyclothem
