#include "models/plurigaussian/trend_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "models/plurigaussian/covariates.hpp"
#include "models/plurigaussian/probit_trend.hpp"
#include "models/plurigaussian/trend.hpp"

namespace cyclothem {
namespace {

/// The logged cells in classes of one of their properties, which hold about equally many. Those with NaN are left out.
class QuantileClasses {
 public:
  QuantileClasses(const std::vector<double>& property, Index most) {
    for (Index n = 0; n < std::ssize(property); ++n) {
      if (!std::isnan(property[n])) order_.push_back(n);
    }
    std::ranges::stable_sort(order_, {}, [&](Index n) { return property[n]; });
    constexpr Index fewest_cells = 10;  // A share of fewer is mostly noise.
    classes_ = std::clamp<Index>(cells() / fewest_cells, std::min<Index>(cells(), 1), most);
  }

  [[nodiscard]] Index cells() const { return std::ssize(order_); }

  /// `values` has one for each logged cell.
  [[nodiscard]] std::vector<double> means(const std::vector<double>& values) const {
    std::vector<double> result(classes_);
    for (Index c = 0; c < classes_; ++c) {
      const Range own = share_of(cells(), c, classes_);
      for (Index n = own.first; n < own.end(); ++n) result[c] += values[order_[n]] / static_cast<double>(own.count);
    }
    return result;
  }

 private:
  std::vector<Index> order_;
  Index classes_;
};

/// 1 at the logged cells of a facies, and 0 at the others.
std::vector<double> logged_indicator(const Setting& setting, int facies) {
  std::vector<double> values(setting.cells.size());
  std::ranges::transform(setting.cells, values.begin(),
                         [&](const LoggedCell& cell) { return cell.label.facies == facies ? 1 : 0; });
  return values;
}

std::vector<int> facies_in_logs(const Setting& setting) {
  const std::vector<double> shares = facies_shares(setting.cells, setting.names.facies.size());
  std::vector<int> logged;
  for (int facies = 0; facies < std::ssize(shares); ++facies) {
    if (shares[facies] > 0) logged.push_back(facies);
  }
  return logged;
}

ReportSection height_section(const Matrix<double>& shares, const Setting& setting) {
  constexpr Index most_dots = 30;  // More would touch in a chart of this size.
  const bool by_depth = setting.frame.top().rows() > 0;
  std::vector<double> heights;
  for (const LoggedCell& cell : setting.cells) {
    const std::array place = trend_covariates(setting.frame, cell.column, cell.k);
    heights.push_back(by_depth ? -place[TrendCovariate::depth] : place[TrendCovariate::elevation]);
  }
  const QuantileClasses classes(heights, most_dots);
  const std::vector<double> middles = classes.means(heights);
  ReportSection section{
      "Trend", {"The share of each facies among the logged cells, and what the trend gives those same cells."}};
  for (const int facies : facies_in_logs(setting)) {
    if (section.charts.size() == most_charts) break;
    section.charts.push_back(
        {setting.names.facies[facies],
         "share",
         by_depth ? "height over grid.top" : "elevation",
         {{"line", "trend", ink::model, classes.means(column_of(shares, facies)), middles},
          {"dots", "wells", ink::wells, classes.means(logged_indicator(setting, facies)), middles}},
         false,
         {0, 1}});
  }
  section.columns = std::clamp<Index>(std::ssize(section.charts), 3, 4);
  return section;
}

std::string uses_of_covariate(int covariate, const TrendSpec& trend, const Setting& setting) {
  std::vector<std::string> splits;
  for (const TrendSplit& split : trend.splits) {
    if (std::ranges::count(split.calibrations, covariate, &Calibration::covariate) > 0)
      splits.push_back(split_name(split, setting.names.facies));
  }
  return splits.empty() ? "nothing, so it is not used" : fmt::format("{}", fmt::join(splits, "; "));
}

ReportSection covariates_section(PlurigaussianSpec spec, const Matrix<double>& shares, const Setting& setting) {
  constexpr Index most_dots = 12;  // About two to each stretch between the knots of a calibration.
  const TrendSpec trend = spec.trend.value();
  for (TrendSplit& split : spec.trend.value().splits) split.calibrations.clear();
  const Matrix<double> plain = make_trend(spec, setting).at(setting.cells);
  const Matrix<double> measured = Covariates(trend, setting).at(setting.cells);
  const std::vector<int> logged = facies_in_logs(setting);
  const std::size_t charts_each = std::clamp<std::size_t>(most_charts / trend.covariates.size(), 1, logged.size());
  ReportSection section{
      "Covariates",
      {"The share of each facies among the logged cells, by the value of each covariate. The lines are "
       "what the trend gives those same cells, with its covariates and without."}};
  section.table = {{"covariate", "logged cells with a value", "what it tells apart"}};
  for (int c = 0; c < measured.columns(); ++c) {
    const std::string name = trend.covariates[c].filename().string();
    const std::vector<double> values = column_of(measured, c);
    const QuantileClasses classes(values, most_dots);
    section.table.push_back(
        {name, fmt::format("{} of {}", classes.cells(), values.size()), uses_of_covariate(c, trend, setting)});
    if (classes.cells() == 0) continue;
    const std::vector<double> middles = classes.means(values);
    for (const int facies : std::span(logged).first(charts_each)) {
      section.charts.push_back(
          {setting.names.facies[facies],
           name,
           "share",
           {{"dashed", "without", ink::ensemble, middles, classes.means(column_of(plain, facies))},
            {"line", "trend", ink::model, middles, classes.means(column_of(shares, facies))},
            {"dots", "wells", ink::wells, middles, classes.means(logged_indicator(setting, facies))}},
           false,
           {},
           {0, 1}});
    }
  }
  section.columns = charts_each % 3 == 0 ? 3 : 4;
  return section;
}

}  // namespace

std::vector<ReportSection> trend_sections(const PlurigaussianSpec& spec, const Setting& setting) {
  const Matrix<double> shares = make_trend(spec, setting).at(setting.cells);
  std::vector<ReportSection> sections = {height_section(shares, setting)};
  if (!spec.trend.value().covariates.empty()) sections.push_back(covariates_section(spec, shares, setting));
  return sections;
}

}  // namespace cyclothem
