#pragma once

#include <string>
#include <vector>

#include "core/numbers.hpp"
#include "export/formats.hpp"

namespace cyclothem {

/// A command of the user's, to run on each realization.
struct HookSpec {
  std::string name;
  ExportFormat format = ExportFormat::gslib;
  std::vector<std::string> command;
  double timeout = infinity;  ///< Seconds.
};

}  // namespace cyclothem
