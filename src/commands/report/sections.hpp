#pragma once

#include <span>
#include <string>
#include <vector>

#include "commands/flow/flow_results.hpp"
#include "commands/report/sample.hpp"
#include "models/sequence/fit/posterior_summary.hpp"

namespace cyclothem {

// The charts of a report. A section that does not apply has no title.

namespace ink {
constexpr const char* wells = "#1d2430";
constexpr const char* model = "#d55e00";
constexpr const char* ensemble = "#0072b2";
}  // namespace ink

// Of the facies.
ReportSection rule_section(const Project& project, const EnsembleSample& sample);
ReportSection transiogram_section(const Analysis& analysis, Index realizations);
ReportSection proportion_section(const EnsembleSample& sample, std::span<const double> targets);

// Of what was inferred and computed.
std::vector<ReportSection> posterior_sections(const PosteriorSummary& summary, std::span<const std::string> facies);
ReportSection annealing_section(const FolderPaths& paths);
ReportSection validation_section(const FolderPaths& paths, std::vector<Finding>& verdict);
std::vector<ReportSection> flow_sections(const FlowSummary& summary, const FlowSpec& spec);
ReportSection hook_section(const FolderPaths& paths, const std::string& name, Index realizations,
                           std::vector<Finding>& verdict);

}  // namespace cyclothem
