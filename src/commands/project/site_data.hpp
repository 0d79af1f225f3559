#pragma once

#include "core/log.hpp"
#include "models/model.hpp"
#include "parallel/communicator.hpp"
#include "study/study.hpp"

namespace cyclothem {

/// Gives a setting its names, its wells in grid coordinates, its frame and its logged cells. `memory` is
/// what each rank has, in bytes.
///
/// Collective. The root alone opens the files, and loads GDAL if they need it, and then sends what it read: a thousand
/// ranks that each did so would ask a shared file system for a hundred thousand libraries.
void load_site(const Study& study, Setting& setting, double memory, const Communicator& ranks, Log& log);

}  // namespace cyclothem
