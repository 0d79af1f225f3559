#include "study/write_study.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>

namespace cyclothem {
namespace {

/// The shortest digits that read back exactly.
template <class Number>
YAML::Node exact(Number value) {
  return YAML::Node(fmt::format("{}", value));
}

YAML::Node on_one_line(YAML::NodeType::value type) {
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

YAML::Node write_structure(const StructureSpec& spec) {
  YAML::Node node = on_one_line(YAML::NodeType::Map);
  node["type"] = shape_names[static_cast<int>(spec.lateral.type)];
  if (spec.vertical.type != spec.lateral.type)
    node["vertical_type"] = shape_names[static_cast<int>(spec.vertical.type)];
  for (const Shape& shape : {spec.lateral, spec.vertical}) {
    if (shape.type == ShapeType::stable) node["exponent"] = exact(shape.parameter);
    if (shape.type == ShapeType::matern) node["smoothness"] = exact(shape.parameter);
  }
  node[spec.lengths_are_ranges ? "range" : "scale"] = list_of(spec.lengths);
  if (spec.degrees != 0 || spec.degrees_are_azimuth)
    node[spec.degrees_are_azimuth ? "azimuth" : "angle"] = exact(spec.degrees);
  if (spec.frequency != 0) node["frequency"] = exact(spec.frequency);
  if (spec.variance != 1) node["variance"] = exact(spec.variance);
  return node;
}

YAML::Node write_field(const FieldSpec& field) {
  YAML::Node node;
  if (field.covariance.size() == 1) {
    node["covariance"] = write_structure(field.covariance.front());
  } else {
    for (const StructureSpec& structure : field.covariance) node["covariance"].push_back(write_structure(structure));
  }
  for (const LinkSpec& link : field.links) {
    YAML::Node one = on_one_line(YAML::NodeType::Map);
    one["field"] = link.field + 1;
    one[link.strength_is_correlation ? "correlation" : "weight"] = exact(link.strength);
    one["shift"] = list_of(link.shift);
    node["links"].push_back(one);
  }
  return node;
}

YAML::Node write_rule(const RuleTree& tree, const std::vector<std::string>& facies) {
  if (tree.branches.empty()) return YAML::Node(facies[tree.facies]);
  YAML::Node node = on_one_line(YAML::NodeType::Map);
  for (const RuleTree& branch : tree.branches)
    node[fmt::format("z{}", tree.field + 1)].push_back(write_rule(branch, facies));
  return node;
}

YAML::Node write_diagenesis(const DiagenesisSpec& spec, const std::vector<std::string>& facies) {
  YAML::Node node;
  node["field"] = spec.field + 1;
  for (const auto& [name, high, hosts] : spec.overprints) {
    YAML::Node shares = hosts.empty() ? YAML::Node("auto") : on_one_line(YAML::NodeType::Map);
    for (const auto& [host, share] : hosts) shares[facies[host]] = share ? exact(*share) : YAML::Node("auto");
    node[high ? "high" : "low"][name] = shares;
  }
  return node;
}

YAML::Node write_model(const PlurigaussianSpec& spec, const std::vector<std::string>& facies) {
  YAML::Node node;
  node["type"] = "plurigaussian";
  for (const FieldSpec& field : spec.fields) node["fields"].push_back(write_field(field));
  node["rule"] = write_rule(spec.rule, facies);
  for (std::size_t n = 0; n < spec.proportions.size(); ++n) node["proportions"][facies[n]] = exact(spec.proportions[n]);
  if (spec.trend && !spec.trend->file.empty()) {
    node["trend"]["file"] = spec.trend->file.string();
  } else if (spec.trend) {
    node["trend"]["from"] = "wells";
    node["trend"]["smoothing"] = exact(spec.trend->smoothing);
    if (spec.trend->scale > 0) node["trend"]["scale"] = exact(spec.trend->scale);
  }
  if (spec.diagenesis) node["diagenesis"] = write_diagenesis(*spec.diagenesis, facies);
  return node;
}

YAML::Node write_grid(const Study& study) {
  YAML::Node node;
  node["cells"] = list_of(study.grid.cells);
  node["origin"] = list_of(study.grid.origin);
  node["spacing"] = list_of(study.grid.spacing);
  for (const auto& [key, surface] : {std::pair("top", study.top), std::pair("base", study.base)}) {
    if (surface.kind == SurfaceSpec::Kind::level) node[key] = exact(surface.level);
    if (surface.kind == SurfaceSpec::Kind::file) node[key] = surface.file.string();
    if (surface.kind == SurfaceSpec::Kind::wells) node[key] = "wells";
  }
  if (study.layering != Layering::horizontal) node["layering"] = layering_names[static_cast<int>(study.layering)];
  return node;
}

YAML::Node write_wells(const WellsSpec& spec) {
  YAML::Node node;
  if (spec.files.size() == 1) {
    node["file"] = spec.files.front().string();
  } else {
    for (const std::filesystem::path& file : spec.files) node["file"].push_back(file.string());
  }
  if (!spec.collars.empty()) node["collars"] = spec.collars.string();
  if (spec.elevation) node["elevation"] = exact(*spec.elevation);
  if (spec.z_factor) node["z_factor"] = exact(*spec.z_factor);
  for (const auto& [role, heading] : spec.columns) node["columns"][role] = heading;
  for (const auto& [code, name] : spec.rename)
    node["rename"][code] = name.empty() ? YAML::Node(YAML::NodeType::Null) : YAML::Node(name);
  if (spec.skip_overlaps) node["overlaps"] = "skip";
  return node;
}

YAML::Node write_root(const Study& study) {
  YAML::Node node;
  node["seed"] = exact(study.seed);
  node["realizations"] = exact(study.realizations);
  node["output"] = study.output.string();
  if (!study.save.empty()) node["save"] = list_of(study.save);
  node["grid"] = write_grid(study);
  if (study.colours.empty()) node["facies"] = list_of(study.facies);
  for (std::size_t n = 0; n < study.colours.size(); ++n) node["facies"][study.facies[n]] = study.colours[n];
  if (study.wells) node["wells"] = write_wells(*study.wells);
  node["model"] = std::visit([&](const auto& model) { return write_model(model, study.facies); }, study.model);
  return node;
}

void flatten(const YAML::Node& node, const std::string& path, std::map<std::string, std::string>& values) {
  const std::string prefix = path.empty() ? "" : path + ".";
  if (node.IsScalar()) values[path] = node.Scalar();
  if (node.IsSequence()) {
    for (std::size_t n = 0; n < node.size(); ++n) flatten(node[n], prefix + std::to_string(n + 1), values);
  }
  if (node.IsMap()) {
    for (const auto& pair : node) flatten(pair.second, prefix + pair.first.Scalar(), values);
  }
}

}  // namespace

std::string study_to_yaml(const Study& study) { return YAML::Dump(write_root(study)) + "\n"; }

std::map<std::string, std::string> defining_values(const Study& study) {
  Study bare = study;
  bare.colours.clear();
  bare.wells.reset();
  for (std::filesystem::path* file : bare.input_files()) *file = "a file";
  std::map<std::string, std::string> values;
  flatten(write_root(bare), "", values);
  values.erase("realizations");
  values.erase("output");
  if (const auto names = overprint_names(study.model); !names.empty()) {
    values["model.diagenesis"] = fmt::format("{}", fmt::join(names, ", "));
  }
  return values;
}

}  // namespace cyclothem
