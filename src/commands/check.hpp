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
  std::vector<double> logged_shares;
  Index active_cells = 0;
  double memory = 0;  ///< Bytes on each rank.
  double disk = 0;    ///< Bytes for the ensemble.
};

/// Collective; the root does the work.
CheckReport check_study(Project& project, const Communicator& ranks, Log& log);

}  // namespace cyclothem
