#include "analysis/charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace cyclothem {

std::string three_digits(double value) {
  if (std::isnan(value)) return "";
  return std::isinf(value) ? "never" : fmt::format("{:.3g}", value);
}

Chart histogram(std::string title, std::vector<double> values, bool log_x) {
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

std::string default_colour(std::size_t number) {
  constexpr std::array safe = {"#e69f00", "#0072b2", "#009e73", "#f0e442", "#d55e00", "#56b4e9", "#cc79a7", "#4d4d4d",
                               "#332288", "#999933", "#882255", "#44aa99", "#ddcc77", "#117733", "#aa4499", "#bbbbbb"};
  if (number < safe.size()) return safe[number];
  const auto channel = [&](double phase) {
    return std::lround(140 + 30 * static_cast<double>(number % 3) - 30 +
                       80 * std::cos(2.39996 * static_cast<double>(number) + phase));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0), channel(2.1), channel(4.2));
}

}  // namespace cyclothem
