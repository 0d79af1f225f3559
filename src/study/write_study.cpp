#include "study/write_study.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>

#include "core/text.hpp"
#include "study/yaml_nodes.hpp"

namespace cyclothem {
namespace {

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
  if (study.fit.warmup) node["fit"]["warmup"] = exact(*study.fit.warmup);
  if (study.fit.draws) node["fit"]["draws"] = exact(*study.fit.draws);
  if (!study.fit.image.empty()) node["fit"]["image"] = study.fit.image.string();
  node["model"] = write_model(study.model, study.facies);
  if (study.flow) node["flow"] = write_flow(*study.flow);
  for (const HookSpec& hook : study.hooks) node["hooks"].push_back(write_hook(hook));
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

std::string flow_to_yaml(const FlowSpec& spec) { return as_yaml(write_flow(spec)); }

std::string name_to_yaml(const std::string& name) { return as_yaml(YAML::Node(name)); }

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
  bare.flow.reset();
  bare.hooks.clear();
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
