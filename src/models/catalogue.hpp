#pragma once

#include <filesystem>
#include <memory>
#include <variant>

#include "models/hierarchy/spec.hpp"
#include "models/image/image_model.hpp"
#include "models/model.hpp"
#include "models/plurigaussian/spec.hpp"
#include "models/sequence/spec.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// The `model` of a study, or of a unit.
struct ModelSpec : std::variant<PlurigaussianSpec, SurfacesSpec, HierarchySpec, UniformSpec, SequenceSpec, ImageSpec> {
  using variant::variant;
};

/// In the order of the alternatives.
const std::vector<std::string>& model_type_names();

/// Visits a model, and those of its units at any depth.
void for_each_model(ModelSpec& spec, const std::function<void(ModelSpec&)>& visit);

/// At any depth.
bool has_sequence(ModelSpec spec);

/// "none" and the overprints, or nothing for a model without diagenesis.
std::vector<std::string> overprint_names(ModelSpec spec);

/// Those of a hierarchy's own units.
std::vector<std::string> unit_names(const ModelSpec& spec);

/// Whether the model can give each facies. With `auto` proportions it can give any.
std::vector<bool> possible_facies(ModelSpec spec, std::size_t facies);

/// The paths of the model's data files, which may be changed in place.
std::vector<std::filesystem::path*> model_files(ModelSpec& spec);

/// Replaces the `auto` values that are counted from the wells. Those that take a search are left to the workflow.
void resolve_auto(ModelSpec& spec, const Setting& setting);

std::unique_ptr<Model> make_model(const ModelSpec& spec, const Setting& setting);

}  // namespace cyclothem
