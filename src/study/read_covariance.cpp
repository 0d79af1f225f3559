#include "study/read_covariance.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cyclothem {
namespace {

Shape read_shape(const Entry& type, const Entry& structure) {
  static const std::vector<std::string> names(shape_names.begin(), shape_names.end());
  if (type.is("auto")) return {};
  Shape shape{static_cast<ShapeType>(type.choice(names, "covariance type"))};
  const auto parameter = [&](const char* key, double most) {
    return structure.at(key).or_auto([&](const Entry& e) { return e.between(0.05, most); });
  };
  if (shape.type == ShapeType::stable) shape.parameter = parameter("exponent", 2);
  if (shape.type == ShapeType::matern) shape.parameter = parameter("smoothness", 30);
  return shape;
}

StructureSpec read_structure(const Entry& entry) {
  entry.allow_keys({"type", "vertical_type", "scale", "range", "angle", "azimuth", "frequency", "exponent",
                    "smoothness", "variance"});
  StructureSpec spec;
  spec.lateral = read_shape(entry.at("type"), entry);
  const Entry& vertical = entry.at(entry.find("vertical_type") != nullptr ? "vertical_type" : "type");
  spec.vertical = read_shape(vertical, entry);
  spec.lateral_is_auto = entry.at("type").is("auto");
  spec.vertical_is_auto = vertical.is("auto");
  for (const auto& [key, type] :
       {std::pair("exponent", ShapeType::stable), std::pair("smoothness", ShapeType::matern)}) {
    if (entry.find(key) != nullptr && spec.lateral.type != type && spec.vertical.type != type) {
      entry.at(key).fail(fmt::format("only the type {} has this", shape_names[static_cast<int>(type)]));
    }
  }
  const Entry* lengths = entry.either("scale", "range");
  if (lengths == nullptr) entry.fail("give a scale or a range, as in scale: [500, 500, 2]");
  spec.lengths_are_ranges = lengths->key() == "range";
  spec.lengths = lengths->triple_or_auto(&Entry::positive);
  if (const Entry* direction = entry.either("angle", "azimuth")) {
    spec.degrees = direction->or_auto([](const Entry& e) { return e.between(-360, 360); });
    spec.degrees_are_azimuth = direction->key() == "azimuth";
  }
  if (const Entry* frequency = entry.find("frequency")) spec.frequency = std::abs(frequency->or_auto(&Entry::number));
  if (const Entry* variance = entry.find("variance")) spec.variance = variance->between(0, 1);
  return spec;
}

}  // namespace

CovarianceSpec read_covariance(const Entry& entry) {
  if (entry.one_or_more().size() > limits::structures)
    entry.fail(fmt::format("at most {} covariances can be summed", limits::structures));
  CovarianceSpec spec;
  double variance = 0;
  for (const Entry& one : entry.one_or_more()) variance += spec.emplace_back(read_structure(one)).variance;
  if (std::abs(variance - 1) > 0.011) {
    entry.fail(fmt::format("a latent field has a variance of 1, but the variances here sum to {:g}", variance));
  }
  // Rounded shares such as 0.33 are meant to sum to 1. A sum that does is left as it is, so that writing a study and
  // reading it again changes no bit.
  if (std::abs(variance - 1) > 1e-12) {
    for (StructureSpec& one : spec) one.variance /= variance;
  }
  return spec;
}

}  // namespace cyclothem
