#pragma once

#include <memory>

#include "models/model.hpp"
#include "models/sequence/spec.hpp"

namespace cyclothem {

/// Layers of random thickness in a fixed order, after Allard, Fabbri and Gaetan. With wells, `prepare` needs the spec's
/// posterior.
std::unique_ptr<Model> build_model(const SequenceSpec& spec, const Setting& setting);

}  // namespace cyclothem
