#pragma once

#include <memory>

#include "models/model.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// The shifted plurigaussian model of Le Blévec, Dubrule, John and Hampson, with its diagenetic overprint.
std::unique_ptr<Model> build_model(const PlurigaussianSpec& spec, const Setting& setting);

}  // namespace cyclothem
