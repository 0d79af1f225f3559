#include "study/write_study.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>

#include "core/text.hpp"

namespace cyclothem {
namespace {

constexpr const char* number_tag = "number";

/// The shortest digits that read back exactly. An exponent gets a decimal point, without which YAML 1.1 reads text.
template <class Number>
YAML::Node exact(Number value) {
  std::string digits = fmt::format("{}", value);
  if (digits.ends_with("nan")) return YAML::Node("auto");
  if (digits.find('.') == std::string::npos && digits.find('e') != std::string::npos)
    digits.insert(digits.find('e'), ".0");
  YAML::Node node(digits);
  node.SetTag(number_tag);
  return node;
}

YAML::Node exact(const std::string& text) { return YAML::Node(text); }

/// Quotes names that another program's YAML would take for numbers or truth values.
void emit(const YAML::Node& node, YAML::Emitter& out) {
  if (node.IsNull()) out << YAML::Null;
  if (node.IsScalar()) {
    static const std::vector<std::string> truths = {"yes", "no", "true", "false", "on", "off"};
    if (node.Tag() != number_tag &&
        (node.Scalar().find_first_of("0123456789+-") == 0 || find_name(truths, node.Scalar())))
      out << YAML::DoubleQuoted;
    out << node.Scalar();
  }
  if (node.IsScalar() || node.IsNull()) return;
  if (node.Style() == YAML::EmitterStyle::Flow) out << YAML::Flow;
  out << (node.IsMap() ? YAML::BeginMap : YAML::BeginSeq);
  for (const auto& child : node) {
    if (node.IsMap()) emit(child.first, out);
    emit(node.IsMap() ? child.second : YAML::Node(child), out);
  }
  out << (node.IsMap() ? YAML::EndMap : YAML::EndSeq);
}

std::string as_yaml(const YAML::Node& node) {
  YAML::Emitter out;
  emit(node, out);
  return std::string(out.c_str()) + "\n";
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
  const std::string lateral = spec.lateral_is_auto ? "auto" : shape_names[static_cast<int>(spec.lateral.type)];
  const std::string vertical = spec.vertical_is_auto ? "auto" : shape_names[static_cast<int>(spec.vertical.type)];
  node["type"] = lateral;
  if (vertical != lateral) node["vertical_type"] = vertical;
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
    one["field"] = exact(link.field + 1);
    one[link.strength_is_correlation ? "correlation" : "weight"] = exact(link.strength);
    one["shift"] = list_of(link.shift);
    node["links"].push_back(one);
  }
  return node;
}

YAML::Node write_rule(const RuleTree& tree, const std::vector<std::string>& facies) {
  if (tree.is_auto()) return YAML::Node("auto");
  if (tree.branches.empty()) return YAML::Node(facies[tree.facies]);
  YAML::Node node = on_one_line(YAML::NodeType::Map);
  for (const RuleTree& branch : tree.branches)
    node[fmt::format("z{}", tree.field + 1)].push_back(write_rule(branch, facies));
  return node;
}

YAML::Node write_voronoi(const std::vector<VoronoiNode>& nodes, const std::vector<std::string>& facies) {
  YAML::Node rule;
  if (nodes.empty()) rule["voronoi"] = "auto";
  for (const VoronoiNode& node : nodes) {
    YAML::Node one = on_one_line(YAML::NodeType::Map);
    one["at"] = list_of(node.at);
    one["facies"] = facies[node.facies];
    rule["voronoi"].push_back(one);
  }
  return rule;
}

YAML::Node write_diagenesis(const DiagenesisSpec& spec, const std::vector<std::string>& facies) {
  YAML::Node node;
  node["field"] = exact(spec.field + 1);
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
  node["rule"] = spec.voronoi ? write_voronoi(*spec.voronoi, facies) : write_rule(spec.rule, facies);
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
  if (study.fit.chains) node["fit"]["chains"] = exact(*study.fit.chains);
  if (study.fit.iterations) node["fit"]["iterations"] = exact(*study.fit.iterations);
  if (!study.fit.image.empty()) node["fit"]["image"] = study.fit.image.string();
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

std::string study_to_yaml(const Study& study) { return as_yaml(write_root(study)); }

std::string data_to_yaml(const std::vector<std::string>& facies, const WellsSpec& wells) {
  YAML::Node node;
  node["facies"] = list_of(facies);
  node["wells"] = write_wells(wells);
  return as_yaml(node);
}

std::map<std::string, std::string> defining_values(const Study& study) {
  Study bare = study;
  bare.colours.clear();
  bare.wells.reset();
  bare.fit = {};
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
