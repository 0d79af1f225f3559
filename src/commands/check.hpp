#pragma once

#include <cstdint>
#include <vector>

#include "commands/project/project.hpp"

namespace cyclothem {

/// What was understood of a study, beyond the study itself. What looks wrong goes to the log.
struct CheckReport {
  Index wells_read = 0;
  Index wells_inside = 0;
  Index logged_cells = 0;
  Index soft_cells = 0;  ///< Those of them that no hard log holds.
  std::vector<double> logged_shares;
  Index active_cells = 0;
  double memory = 0;  ///< Bytes on each rank.
  double disk = 0;    ///< Bytes for the ensemble.
};

/// As `load_project`, but a study with more facies than any site has is not fitted, which would take minutes. Its
/// project has no model.
std::unique_ptr<Project> load_for_check(const std::filesystem::path& study, const std::vector<Override>& overrides,
                                        const Communicator& ranks, Log& log);

/// Collective; the root does the work. Without a model, memory and disk stay 0.
CheckReport check_study(Project& project, const Communicator& ranks, Log& log);

}  // namespace cyclothem
