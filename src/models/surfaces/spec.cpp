#include "models/surfaces/spec.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cyclothem {

std::vector<OpenValue> open_values(SurfacesSpec& spec) {
  std::vector<OpenValue> values;
  const auto add = [&](double& value, OpenValue::Kind kind, std::string key, int axis = 0) {
    if (std::isnan(value)) values.push_back({kind, std::move(key), &value, axis});
  };
  const std::array<std::pair<const char*, SurfaceCovarianceSpec*>, 4> covariances = {
      {{spec.last_covariance.empty() ? "covariance" : "covariance.first", &spec.covariance},
       {"covariance.last", &spec.last_covariance},
       {spec.last_erosive_covariance.empty() ? "erosive_covariance" : "erosive_covariance.first",
        &spec.erosive_covariance},
       {"erosive_covariance.last", &spec.last_erosive_covariance}}};
  for (const auto& [name, covariance] : covariances) {
    for (std::size_t n = 0; n < covariance->size(); ++n) {
      StructureSpec& one = (*covariance)[n].structure;
      const std::string key = fmt::format("model.{}.{}", name, covariance->size() > 1 ? fmt::format("{}.", n + 1) : "");
      for (int axis = 0; axis < 2; ++axis) {
        add(one.lengths[axis], OpenValue::Kind::length,
            fmt::format("{}{}.{}", key, one.lengths_are_ranges ? "range" : "scale", axis + 1), axis);
      }
      add(one.variance, OpenValue::Kind::variance, key + "variance");
    }
  }
  add(spec.erosion, OpenValue::Kind::erosion, "model.erosion");
  add(spec.alpha, OpenValue::Kind::alpha, "model.alpha");
  return values;
}

}  // namespace cyclothem
