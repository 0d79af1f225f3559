#pragma once

#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// Adds pictures of the truncation rule, and the traces of any annealing.
void report_plurigaussian(const PlurigaussianSpec& spec, const Setting& setting, ReportContext& context);

}  // namespace cyclothem
