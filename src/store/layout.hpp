#pragma once

#include <cstdint>
#include <vector>

#include "grid/frame.hpp"
#include "grid/variable.hpp"

namespace cyclothem {

/// Of the output folder and its files. See docs/output.md before changing what a folder holds.
constexpr std::int64_t format_version = 1;

/// What the files of one ensemble have in common.
struct Layout {
  const Frame& frame;
  std::vector<Variable> variables;
  std::int64_t identity = 0;  ///< A fingerprint of the study, which keeps another study's files out.
};

}  // namespace cyclothem
