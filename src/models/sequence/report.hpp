#pragma once

#include <span>
#include <string>

#include "models/definition.hpp"
#include "models/sequence/fit/posterior_summary.hpp"

namespace cyclothem {

/// Adds the posterior, the chains' traces and the distributions of thickness, and a verdict on convergence.
void report_posterior(const PosteriorSummary& summary, std::span<const std::string> facies, ReportContext& context);

}  // namespace cyclothem
