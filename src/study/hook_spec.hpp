#pragma once

#include <string>
#include <vector>

#include "core/error.hpp"
#include "core/numbers.hpp"
#include "export/formats.hpp"

namespace cyclothem {

/// A command of the user's, to run on each realization.
struct HookSpec {
  Location where;
  std::string name;
  ExportFormat format = ExportFormat::gslib;
  std::vector<std::string> command;
  double timeout = infinity;  ///< Seconds.
};

}  // namespace cyclothem
