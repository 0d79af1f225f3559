#pragma once

#include <vector>

#include "analysis/charts.hpp"
#include "models/model.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// The trend beside the logs: by height, and by the value of each covariate. Requires a trend and logged cells.
std::vector<ReportSection> trend_sections(const PlurigaussianSpec& spec, const Setting& setting);

}  // namespace cyclothem
