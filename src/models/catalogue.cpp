#include "models/catalogue.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "models/hierarchy/from_wells.hpp"
#include "models/hierarchy/hierarchy.hpp"
#include "models/plurigaussian/from_wells.hpp"
#include "models/plurigaussian/plurigaussian.hpp"
#include "models/sequence/from_wells.hpp"
#include "models/sequence/sequence.hpp"
#include "models/surfaces/from_wells.hpp"
#include "models/surfaces/surfaces.hpp"

namespace cyclothem {
namespace {

void take_from_wells(UniformSpec& /*spec*/, const Setting& /*setting*/) {}

void take_from_wells(ImageSpec& /*spec*/, const Setting& /*setting*/) {}

bool has_leaf(const RuleTree& tree, int facies) {
  return tree.facies == facies ||
         std::ranges::any_of(tree.branches, [&](const RuleTree& branch) { return has_leaf(branch, facies); });
}

bool gives(const ModelSpec& spec, int facies) {
  const auto has_share = [&](const std::vector<double>& proportions) {
    return proportions.empty() || proportions[facies] > 0;
  };
  if (const auto* uniform = std::get_if<UniformSpec>(&spec)) return uniform->facies == facies;
  if (const auto* surfaces = std::get_if<SurfacesSpec>(&spec)) return has_share(surfaces->proportions);
  if (const auto* sequence = std::get_if<SequenceSpec>(&spec))
    return sequence->parent.empty() || std::ranges::count(sequence->parent, facies) > 0;
  const auto* fields = std::get_if<PlurigaussianSpec>(&spec);
  if (fields == nullptr) return std::holds_alternative<ImageSpec>(spec);
  if (fields->voronoi)
    return fields->voronoi->empty() || std::ranges::count(*fields->voronoi, facies, &VoronoiNode::facies) > 0;
  return has_share(fields->proportions) && (fields->rule.is_auto() || has_leaf(fields->rule, facies));
}

}  // namespace

const std::vector<std::string>& model_type_names() {
  static const std::vector<std::string> names = {"plurigaussian", "surfaces", "hierarchy",
                                                 "uniform",       "sequence", "image"};
  return names;
}

void for_each_model(ModelSpec& spec, const std::function<void(ModelSpec&)>& visit) {
  visit(spec);
  if (auto* hierarchy = std::get_if<HierarchySpec>(&spec)) {
    for (UnitSpec& unit : hierarchy->units) for_each_model(unit.model.front(), visit);
  }
}

bool has_sequence(ModelSpec spec) {
  bool found = false;
  for_each_model(spec, [&](const ModelSpec& one) { found |= std::holds_alternative<SequenceSpec>(one); });
  return found;
}

std::vector<std::string> overprint_names(ModelSpec spec) {
  std::vector<std::string> names;
  for_each_model(spec, [&](const ModelSpec& one) {
    if (!std::holds_alternative<PlurigaussianSpec>(one)) return;
    for (const std::string& name : std::get<PlurigaussianSpec>(one).overprint_names()) {
      if (!find_name(names, name)) names.push_back(name);
    }
  });
  return names;
}

std::vector<std::string> unit_names(const ModelSpec& spec) {
  std::vector<std::string> names;
  if (const auto* hierarchy = std::get_if<HierarchySpec>(&spec)) {
    for (const UnitSpec& unit : hierarchy->units) names.push_back(unit.name);
  }
  return names;
}

std::vector<bool> possible_facies(ModelSpec spec, std::size_t facies) {
  std::vector<bool> possible(facies);
  for_each_model(spec, [&](const ModelSpec& one) {
    for (std::size_t n = 0; n < facies; ++n) possible[n] = possible[n] || gives(one, static_cast<int>(n));
  });
  return possible;
}

std::vector<std::filesystem::path*> model_files(ModelSpec& spec) {
  std::vector<std::filesystem::path*> files;
  for_each_model(spec, [&](ModelSpec& one) {
    if (auto* fields = std::get_if<PlurigaussianSpec>(&one); fields != nullptr && fields->trend)
      files.push_back(&fields->trend->file);
    if (auto* image = std::get_if<ImageSpec>(&one)) files.push_back(&image->file);
    if (auto* sequence = std::get_if<SequenceSpec>(&one)) files.push_back(&sequence->outcrops);
    auto* surfaces = std::get_if<SurfacesSpec>(&one);
    if (surfaces == nullptr) return;
    files.push_back(&surfaces->relief.file);
    for (SurfaceCovarianceSpec* covariance : {&surfaces->covariance, &surfaces->erosive_covariance}) {
      for (auto& [structure, variance, lengths] : *covariance)
        files.insert(files.end(), {&variance, &lengths.front(), &lengths.back()});
    }
  });
  std::erase_if(files, [](const std::filesystem::path* file) { return file->empty(); });
  return files;
}

void resolve_auto(ModelSpec& spec, const Setting& setting) {
  std::visit([&](auto& one) { take_from_wells(one, setting); }, spec);
}

std::unique_ptr<Model> make_model(const ModelSpec& spec, const Setting& setting) {
  return std::visit([&](const auto& one) { return build_model(one, setting); }, spec);
}

}  // namespace cyclothem
