#pragma once

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include "study/study.hpp"

// What the writers of a study share.
namespace cyclothem {

constexpr const char* number_tag = "number";

/// The shortest digits that read back exactly. An exponent gets a decimal point, without which YAML 1.1 reads text.
template <class Number>
YAML::Node exact(Number value) {
  std::string digits = fmt::format("{}", value);
  if (digits.ends_with("nan")) return YAML::Node("auto");
  if (digits.find('.') == std::string::npos && std::is_floating_point_v<Number> &&
      digits.find('e') != std::string::npos)
    digits.insert(digits.find('e'), ".0");
  YAML::Node node(digits);
  node.SetTag(number_tag);
  return node;
}

inline YAML::Node exact(const std::string& text) { return YAML::Node(text); }

inline YAML::Node on_one_line(YAML::NodeType::value type) {
  YAML::Node node(type);
  node.SetStyle(YAML::EmitterStyle::Flow);
  return node;
}

template <class Values>
YAML::Node list_of(const Values& values) {
  YAML::Node node = on_one_line(YAML::NodeType::Sequence);
  for (const auto& value : values) node.push_back(exact(value));
  return node;
}

YAML::Node write_covariance(const CovarianceSpec& spec);
YAML::Node write_flow(const FlowSpec& spec);
YAML::Node write_hook(const HookSpec& spec);
YAML::Node write_model(const ModelSpec& spec, const std::vector<std::string>& facies);

}  // namespace cyclothem
