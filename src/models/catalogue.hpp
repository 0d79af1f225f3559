#pragma once

#include <memory>
#include <variant>

#include "models/model.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// The `model` of a study. Each type of model has an overload of the functions that these dispatch to.
using ModelSpec = std::variant<PlurigaussianSpec>;

/// "none" and the overprints, or nothing for a model without diagenesis.
std::vector<std::string> overprint_names(const ModelSpec& spec);

/// Replaces what is `auto` by what the wells say.
void resolve_auto(ModelSpec& spec, const Setting& setting);

std::unique_ptr<Model> make_model(const ModelSpec& spec, const Setting& setting);

}  // namespace cyclothem
