#include "study/yaml_nodes.hpp"

namespace cyclothem {
namespace {

YAML::Node write_structure(const StructureSpec& spec) {
  YAML::Node node = on_one_line(YAML::NodeType::Map);
  const std::string lateral = spec.lateral_is_auto ? "auto" : correlation_names[static_cast<int>(spec.lateral.type)];
  const std::string vertical = spec.vertical_is_auto ? "auto" : correlation_names[static_cast<int>(spec.vertical.type)];
  node["type"] = lateral;
  if (vertical != lateral) node["vertical_type"] = vertical;
  for (const CorrelationFunction& shape : {spec.lateral, spec.vertical}) {
    if (shape.type == CorrelationType::stable) node["exponent"] = exact(shape.parameter);
    if (shape.type == CorrelationType::matern) node["smoothness"] = exact(shape.parameter);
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
  node["covariance"] = write_covariance(field.covariance);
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

YAML::Node write_keys(const PlurigaussianSpec& spec, const std::vector<std::string>& facies) {
  YAML::Node node;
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

YAML::Node write_surface_covariance(const SurfaceCovarianceSpec& spec) {
  const auto number_or_file = [](double number, const std::filesystem::path& file) {
    return file.empty() ? exact(number) : YAML::Node(file.string());
  };
  YAML::Node list;
  for (const auto& [structure, variance_file, length_files] : spec) {
    YAML::Node node = write_structure(structure);
    YAML::Node lengths = on_one_line(YAML::NodeType::Sequence);
    for (int axis = 0; axis < 2; ++axis) lengths.push_back(number_or_file(structure.lengths[axis], length_files[axis]));
    node[structure.lengths_are_ranges ? "range" : "scale"] = lengths;
    node["variance"] = number_or_file(structure.variance, variance_file);
    if (spec.size() == 1) return node;
    list.push_back(node);
  }
  return list;
}

YAML::Node write_keys(const SurfacesSpec& spec, const std::vector<std::string>& facies) {
  YAML::Node node;
  if (spec.means.empty()) node["count"] = spec.count ? exact(*spec.count) : YAML::Node("auto");
  if (!spec.means.empty()) node["means"] = list_of(spec.means);
  node["covariance"] = write_surface_covariance(spec.covariance);
  if (!spec.erosive_covariance.empty()) node["erosive_covariance"] = write_surface_covariance(spec.erosive_covariance);
  if (!spec.relief.file.empty()) node["relief"] = spec.relief.file.string();
  if (spec.relief.dip != 0) {
    node["relief"]["dip"] = exact(spec.relief.dip);
    node["relief"]["azimuth"] = exact(spec.relief.azimuth);
  }
  node["erosion"] = exact(spec.erosion);
  node["alpha"] = exact(spec.alpha);
  for (std::size_t n = 0; n < spec.proportions.size(); ++n) node["proportions"][facies[n]] = exact(spec.proportions[n]);
  if (spec.transitions_from_wells) node["transitions"] = "wells";
  for (Index row = 0; row < spec.transitions.rows(); ++row)
    node["transitions"].push_back(list_of(spec.transitions.row(row)));
  return node;
}

YAML::Node write_keys(const SequenceSpec& spec, const std::vector<std::string>& facies) {
  YAML::Node node;
  node["parent"] = spec.parent.empty() ? YAML::Node("auto") : on_one_line(YAML::NodeType::Sequence);
  for (const int layer : spec.parent) node["parent"].push_back(facies[layer]);
  node["smoothness"] = exact(spec.smoothness);
  for (std::size_t own = 0; own < facies.size(); ++own) {
    YAML::Node given = on_one_line(YAML::NodeType::Map);
    for (std::size_t n = 0; n < layer_parameter_names.size(); ++n) {
      if (const double value = spec.layers[own].values()[n]; !std::isnan(value))
        given[layer_parameter_names[n]] = exact(value);
    }
    if (given.size() > 0) node["layers"][facies[own]] = given;
  }
  if (!std::isnan(spec.scale_min)) node["priors"]["scale_min"] = exact(spec.scale_min);
  if (!std::isnan(spec.mu_max)) node["priors"]["mu_max"] = exact(spec.mu_max);
  if (!spec.open_ended) node["open_ended"] = exact(false);
  if (!spec.outcrops.empty()) node["outcrops"] = spec.outcrops.string();
  return node;
}

YAML::Node write_keys(const HierarchySpec& spec, const std::vector<std::string>& facies) {
  YAML::Node node;
  for (const UnitSpec& unit : spec.units) {
    YAML::Node one;
    one["name"] = unit.name;
    if (!unit.covariance.empty()) {
      SurfaceCovarianceSpec covariance;
      for (const StructureSpec& structure : unit.covariance) covariance.push_back({structure});
      one["top"]["mean"] = exact(unit.mean);
      one["top"]["covariance"] = write_surface_covariance(covariance);
      one["top"]["contact"] = unit.erodes ? "erode" : "onlap";
    }
    one["model"] = write_model(unit.model.front(), facies);
    node["units"].push_back(one);
  }
  return node;
}

YAML::Node write_keys(const ImageSpec& spec, const std::vector<std::string>& /*facies*/) {
  YAML::Node node;
  node["file"] = spec.file.string();
  return node;
}

YAML::Node write_keys(const UniformSpec& spec, const std::vector<std::string>& facies) {
  YAML::Node node;
  node["facies"] = facies[spec.facies];
  return node;
}

}  // namespace

YAML::Node write_covariance(const CovarianceSpec& spec) {
  if (spec.size() == 1) return write_structure(spec.front());
  YAML::Node list;
  for (const StructureSpec& structure : spec) list.push_back(write_structure(structure));
  return list;
}

YAML::Node write_model(const ModelSpec& spec, const std::vector<std::string>& facies) {
  YAML::Node node;
  node["type"] = model_type_names()[spec.index()];
  for (const auto& pair : std::visit([&](const auto& one) { return write_keys(one, facies); }, spec))
    node[pair.first.Scalar()] = pair.second;
  return node;
}

}  // namespace cyclothem
