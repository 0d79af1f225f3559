#include "commands/flow/flow_results.hpp"

#include <algorithm>
#include <functional>

#include "core/quantile.hpp"
#include "store/records.hpp"

namespace cyclothem {
namespace {

/// Visits batches of realizations, spread evenly if there are more than `most` values.
void for_each_batch(Index realizations, Index values_each, Index most, const std::function<void(Range)>& visit) {
  const Index batch = std::clamp<Index>(10'000 / values_each, 1, realizations);
  const Index stride = batch * divide_up(realizations * values_each, most);
  for (Index first = 0; first < realizations; first += stride) visit({first, std::min(batch, realizations - first)});
}

std::vector<FlowSummary::Conductivity> summarize_conductivity(const RecordReader& file, Index realizations,
                                                              Index blocks) {
  constexpr std::array<int, 6> components = {0, 4, 8, 1, 2, 5};
  std::vector<FlowSummary::Conductivity> all = {{"xx"}, {"yy"},          {"zz"},          {"xy"},         {"xz"},
                                                {"yz"}, {"principal 1"}, {"principal 2"}, {"principal 3"}};
  std::array<std::vector<double>, 6> bounds;
  for_each_batch(realizations, blocks, 200'000, [&](Range batch) {
    const std::vector<double> tensors = file.read("conductivity", batch);
    const std::vector<double> principal = file.read("principal_values", batch);
    const std::vector<double> lower = file.read("wiener_lower", batch);
    const std::vector<double> upper = file.read("wiener_upper", batch);
    for (Index block = 0; block < batch.count * blocks; ++block) {
      if (upper.at(3 * block) == 0) continue;
      for (int n = 0; n < 6; ++n) all[n].values.push_back(tensors.at(9 * block + components[n]));
      for (int n = 0; n < 3; ++n) {
        all[6 + n].values.push_back(principal.at(3 * block + n));
        bounds[n].push_back(lower.at(3 * block + n));
        bounds[3 + n].push_back(upper.at(3 * block + n));
      }
    }
  });
  for (int n = 0; n < 3; ++n) {
    all[n].wiener_lower = quantile_of(bounds[n], 0.5);
    all[n].wiener_upper = quantile_of(bounds[3 + n], 0.5);
  }
  return all;
}

std::vector<FlowSummary::Breakthrough> summarize_arrivals(const RecordReader& file, Index realizations,
                                                          Index particles) {
  constexpr int steps = 50;  // Every second percentile, which draws as a smooth curve.
  std::array<std::vector<double>, steps + 1> times;
  for_each_batch(realizations, particles, 20'000'000, [&](Range batch) {
    const std::vector<double> all = file.read("arrival_time", batch);
    for (Index n = 0; n + particles <= std::ssize(all); n += particles) {
      const std::vector<double> own(all.begin() + n, all.begin() + n + particles);
      for (int step = 0; step <= steps; ++step)
        times[step].push_back(quantile_of(own, static_cast<double>(step) / steps));
    }
  });
  std::vector<FlowSummary::Breakthrough> curve;
  for (int step = 0; step <= steps; ++step)
    curve.push_back({static_cast<double>(step) / steps, percentiles_of(times[step])});
  return curve;
}

}  // namespace

Percentiles percentiles_of(const std::vector<double>& values) {
  return {quantile_of(values, 0.1), quantile_of(values, 0.5), quantile_of(values, 0.9)};
}

FlowSummary summarize_flow(const std::filesystem::path& path, const FlowSpec& spec) {
  const RecordReader file(path);
  FlowSummary summary{file.shape("realization").at(0), spec.upscale ? spec.upscale->count() : 0};
  if (spec.upscale) summary.conductivity = summarize_conductivity(file, summary.realizations, summary.blocks);
  if (spec.transport) summary.breakthrough = summarize_arrivals(file, summary.realizations, spec.transport->particles);
  return summary;
}

}  // namespace cyclothem
