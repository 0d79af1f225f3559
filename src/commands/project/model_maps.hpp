#pragma once

#include "models/model.hpp"
#include "parallel/communicator.hpp"
#include "study/study.hpp"

namespace cyclothem {

/// Gives a setting `read_raster` and `open_values` for the files that the study's model names. The frame must be final.
/// A map holds at every level. An HDF5 file is read a tile at a time, and any other is held whole.
///
/// Collective. As in `load_site`, the root alone reads those that are held whole.
void load_model_maps(Study& study, Setting& setting, const Communicator& ranks);

}  // namespace cyclothem
