#include "analysis/scores.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cyclothem {

void Scores::add(std::span<const double> forecast, int truth) {
  ++cells_;
  log_ += std::log(forecast[truth]);
  for (int facies = 0; facies < std::ssize(forecast); ++facies)
    brier_ += square(forecast[facies] - (facies == truth ? 1 : 0));
  hits_ += std::ranges::max_element(forecast) - forecast.begin() == truth ? 1 : 0;
}

std::vector<double> smoothed_forecast(std::span<const double> counts, std::span<const double> prior) {
  const double total = std::accumulate(counts.begin(), counts.end(), 1.0);
  std::vector<double> forecast(counts.size());
  std::ranges::transform(counts, prior, forecast.begin(),
                         [&](double count, double share) { return (count + share) / total; });
  return forecast;
}

}  // namespace cyclothem
