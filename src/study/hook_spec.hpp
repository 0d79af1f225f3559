#pragma once

#include <optional>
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
  /// Its file is as the study has it: like the command's scripts, it is found from the study's folder, and not copied.
  std::optional<OntoSpec> onto;
};

}  // namespace cyclothem
