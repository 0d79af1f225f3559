#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "commands/project/realizer.hpp"
#include "export/formats.hpp"

// Latent fields that a smoother has updated take the place of drawn ones. Both functions read all of the fields first,
// and throw an InputError that names the file if they have the wrong shape, or no usable value in a cell of the
// deposit.

namespace cyclothem {

/// From the /latent of an HDF5 file. The study gets that file's number of realizations, and the project's definition a
/// fingerprint of its values. Collective.
void give_latent_file(Project& project, const std::filesystem::path& path, const Communicator& ranks);

/// From a format's text files in a folder, for any one realization.
void give_field_files(Project& project, const std::filesystem::path& folder, ExportFormat format);

/// Joins what the groups' realizers have corrected, by ascending number, and warns of what is implausible. `own` must
/// be empty on all but one rank of a group. Collective; only the root gets the list.
std::vector<CorrectedRealization> review_corrections(std::vector<CorrectedRealization> own, const Communicator& ranks,
                                                     Log& log);

}  // namespace cyclothem
