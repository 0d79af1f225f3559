#pragma once

#include <span>
#include <string>
#include <vector>

#include "commands/flow/flow_results.hpp"
#include "commands/report/sample.hpp"

namespace cyclothem {

// The charts of a report. A section that does not apply has no title.

// Of the facies.

ReportSection transiogram_section(const Analysis& analysis, Index realizations);
ReportSection proportion_section(const EnsembleSample& sample, std::span<const double> targets);

// Of what was inferred and computed.

std::vector<ReportSection> flow_sections(const FlowSummary& summary, const FlowSpec& spec);
ReportSection hook_section(const FolderPaths& paths, const std::string& name, Index realizations,
                           std::vector<Finding>& verdict);

}  // namespace cyclothem
