#pragma once

#include "core/log.hpp"
#include "wells/well.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// The data of a drafted study.
struct DraftedWells {
  WellsSpec spec;    ///< With what it takes to read the files.
  Vocabulary names;  ///< The facies, and the units if the files log any.
  Wells wells;
};

/// Reads files of wells that no study describes yet, and warns of what it had to assume.
DraftedWells draft_wells(WellsSpec spec, Log& log);

}  // namespace cyclothem
