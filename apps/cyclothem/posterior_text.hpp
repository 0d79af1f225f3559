#pragma once

#include <span>
#include <string>

#include "console.hpp"
#include "models/sequence/fit/posterior_summary.hpp"

namespace cyclothem {

std::string posterior_as_text(const PosteriorSummary& summary, std::span<const std::string> facies);
Json posterior_as_json(const PosteriorSummary& summary, std::span<const std::string> facies);

}  // namespace cyclothem
