#pragma once

#include <span>
#include <string>

#include "config/value.hpp"
#include "models/sequence/fit/posterior_summary.hpp"

namespace cyclothem {

// What `fit` prints of a sequence's posterior, for people and for scripts.

std::string posterior_as_text(const PosteriorSummary& summary, std::span<const std::string> facies);
Value posterior_as_value(const PosteriorSummary& summary, std::span<const std::string> facies);

}  // namespace cyclothem
