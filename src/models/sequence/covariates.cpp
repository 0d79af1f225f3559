#include "models/sequence/covariates.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>

#include "core/fingerprint.hpp"

namespace cyclothem {
namespace {

Matrix<double> read_standardized_map(const std::filesystem::path& file, const Setting& setting) {
  Matrix<double> map = setting.read_raster(file);
  const std::span<double> values = map.values();
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double variance = 0;
  for (const double value : values) variance += square(value - mean) / count;
  // Interpolation leaves a constant raster a little uneven.
  if (std::sqrt(variance) <= 1e-9 * std::abs(mean))
    throw InputError({file.string()}, "this covariate is the same all over the grid, so it can explain nothing");
  for (double& value : values) value = (value - mean) / std::sqrt(variance);
  return map;
}

}  // namespace

LayerCovariates::LayerCovariates(const SequenceSpec& spec, const Setting& setting) {
  for (const LayerSpec& layer : spec.layers) {
    std::vector<Matrix<double>>& own = maps_.emplace_back();
    for (const std::filesystem::path& file : layer.covariates) own.push_back(read_standardized_map(file, setting));
  }
}

std::optional<std::uint64_t> LayerCovariates::fingerprint() const {
  if (std::ranges::all_of(maps_, [](const auto& own) { return own.empty(); })) return std::nullopt;
  Fingerprint hash;
  for (const std::vector<Matrix<double>>& own : maps_) {
    for (const Matrix<double>& map : own) hash.add_rounded(map.values());
  }
  return hash.value();
}

}  // namespace cyclothem
