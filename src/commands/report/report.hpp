#pragma once

#include <filesystem>
#include <vector>

#include "commands/report/traverse.hpp"
#include "parallel/communicator.hpp"
#include "report/document.hpp"
#include "store/manifest.hpp"

namespace cyclothem {

/// Writes the page of a folder's ensemble, with a section along each line, and returns its verdict on the root.
/// Collective; the root does the work.
std::vector<Finding> write_report(const FolderPaths& paths, const std::filesystem::path& page,
                                  const std::vector<SectionLine>& lines, const Communicator& ranks);

}  // namespace cyclothem
