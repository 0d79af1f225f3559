#pragma once

#include "models/plurigaussian/spec.hpp"
#include "study/entry.hpp"

namespace cyclothem {

PlurigaussianSpec read_plurigaussian(const Entry& entry, const std::vector<std::string>& facies);

}  // namespace cyclothem
