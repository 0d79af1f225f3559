#pragma once

#include <filesystem>
#include <vector>

#include "analysis/charts.hpp"
#include "commands/validate.hpp"

namespace cyclothem {

/// Writes the table `well,x,y,z,facies` of the held-out cells, with a column of probabilities for each facies.
void write_forecasts(const std::filesystem::path& path, const Validation& validation, const Setting& setting);

/// Writes validation.h5: the scores, the reliability of the forecasts, and some wells beside theirs.
void write_validation(const std::filesystem::path& path, const Validation& validation, const Setting& setting);

/// The report's account of that file, if there is one, and its verdict. `facies` is their legend.
std::vector<ReportSection> validation_sections(const std::filesystem::path& path,
                                               const std::vector<LegendEntry>& facies, std::vector<Finding>& verdict);

}  // namespace cyclothem
