
#include "study/yaml_nodes.hpp"

namespace cyclothem {
namespace {

YAML::Node write_conductivity(const MaterialSpec& material, const Point& values) {
  const YAML::Node along = values[0] == values[1] && values[0] == values[2] ? exact(values[0]) : list_of(values);
  if (material.covariance.empty()) return along;
  YAML::Node node = on_one_line(YAML::NodeType::Map);
  node["median"] = along;
  node["log10_sd"] = exact(material.log10_sd);
  node["covariance"] = write_covariance(material.covariance);
  return node;
}

}  // namespace

YAML::Node write_flow(const FlowSpec& spec) {
  YAML::Node node;
  for (const MaterialSpec& material : spec.materials) {
    if (material.conductivity)
      node["conductivity"][material.name] = write_conductivity(material, *material.conductivity);
    if (material.porosity) node["porosity"][material.name] = exact(*material.porosity);
  }
  if (spec.upscale) {
    node["upscale"]["boundary"] = boundary_names[static_cast<int>(spec.upscale->boundary)];
    node["upscale"]["blocks"] = list_of(spec.upscale->blocks);
  }
  if (spec.transport) {
    node["transport"]["direction"] = direction_names[spec.transport->direction];
    node["transport"]["head_drop"] = exact(spec.transport->head_drop);
    node["transport"]["particles"] = exact(spec.transport->particles);
  }
  return node;
}

YAML::Node write_hook(const HookSpec& spec) {
  YAML::Node node;
  node["name"] = spec.name;
  node["format"] = export_format_names()[static_cast<int>(spec.format)];
  node["command"] = list_of(spec.command);
  if (spec.timeout < infinity) node["timeout"] = exact(spec.timeout);
  return node;
}

}  // namespace cyclothem
