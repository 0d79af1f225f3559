#include "study/read_covariance.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"

namespace cyclothem {
namespace {

CorrelationFunction read_shape(const Entry& type, const Entry& structure) {
  if (type.is("auto")) return {};
  CorrelationFunction shape{static_cast<CorrelationType>(type.choice(correlation_names, "covariance type"))};
  const auto parameter = [&](const char* key, double most) {
    return structure.at(key).or_auto([&](const Entry& e) { return e.between(0.05, most); });
  };
  if (shape.type == CorrelationType::stable) shape.parameter = parameter("exponent", 2);
  if (shape.type == CorrelationType::matern) shape.parameter = parameter("smoothness", 30);
  return shape;
}

/// All but the lengths and the variance.
StructureSpec read_shapes_and_direction(const Entry& entry) {
  StructureSpec spec;
  spec.lateral = read_shape(entry.at("type"), entry);
  const Entry& vertical = entry.at(entry.find("vertical_type") != nullptr ? "vertical_type" : "type");
  spec.vertical = read_shape(vertical, entry);
  spec.lateral_is_auto = entry.at("type").is("auto");
  spec.vertical_is_auto = vertical.is("auto");
  for (const auto& [key, type] :
       {std::pair("exponent", CorrelationType::stable), std::pair("smoothness", CorrelationType::matern)}) {
    if (entry.find(key) != nullptr && spec.lateral.type != type && spec.vertical.type != type) {
      entry.at(key).fail(fmt::format("only the type {} has this", correlation_names[static_cast<int>(type)]));
    }
  }
  const Entry* lengths = entry.either("scale", "range");
  if (lengths == nullptr) entry.fail("give a scale or a range, with a length for each axis");
  spec.lengths_are_ranges = lengths->key() == "range";
  if (const Entry* direction = entry.either("angle", "azimuth")) {
    spec.degrees = direction->or_auto([](const Entry& e) { return e.between(-360, 360); });
    spec.degrees_are_azimuth = direction->key() == "azimuth";
  }
  return spec;
}

StructureSpec read_structure(const Entry& entry) {
  entry.allow_keys({"type", "vertical_type", "scale", "range", "angle", "azimuth", "frequency", "exponent",
                    "smoothness", "variance"});
  StructureSpec spec = read_shapes_and_direction(entry);
  spec.lengths = entry.either("scale", "range")->triple_or_auto(&Entry::positive);
  if (const Entry* frequency = entry.find("frequency")) spec.frequency = std::abs(frequency->or_auto(&Entry::number));
  if (const Entry* variance = entry.find("variance")) spec.variance = variance->between(0, 1);
  return spec;
}

void read_number_or_raster(const Entry& entry, double& number, std::filesystem::path& file) {
  if (entry.is("auto") || parse_number(entry.text())) {
    number = entry.or_auto(&Entry::positive);
  } else {
    file = entry.file();
  }
}

SurfaceStructureSpec read_surface_structure(const Entry& entry) {
  entry.allow_keys({"type", "scale", "range", "angle", "azimuth", "exponent", "smoothness", "variance"});
  SurfaceStructureSpec spec{read_shapes_and_direction(entry)};
  if (spec.structure.lateral_is_auto || std::isnan(spec.structure.lateral.parameter + spec.structure.degrees)) {
    entry.fail("of a surface's covariance, only the lengths and the variance can be auto");
  }
  const Entry& lengths = *entry.either("scale", "range");
  const std::span<const Entry> given = lengths.one_or_more();
  if (lengths.kind() == Entry::Kind::list && given.size() != 2)
    lengths.fail("a surface has two lengths, as in [45, 45]");
  read_number_or_raster(given.front(), spec.structure.lengths[0], spec.length_files[0]);
  read_number_or_raster(given.back(), spec.structure.lengths[1], spec.length_files[1]);
  read_number_or_raster(entry.at("variance"), spec.structure.variance, spec.variance_file);
  return spec;
}

std::span<const Entry> structures_of(const Entry& entry) {
  if (entry.one_or_more().size() > limits::structures)
    entry.fail(fmt::format("at most {} covariances can be summed", limits::structures));
  return entry.one_or_more();
}

}  // namespace

SurfaceCovarianceSpec read_surface_covariance(const Entry& entry) {
  SurfaceCovarianceSpec spec;
  for (const Entry& one : structures_of(entry)) spec.push_back(read_surface_structure(one));
  return spec;
}

CovarianceSpec read_covariance(const Entry& entry) {
  CovarianceSpec spec;
  double variance = 0;
  for (const Entry& one : structures_of(entry)) variance += spec.emplace_back(read_structure(one)).variance;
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
