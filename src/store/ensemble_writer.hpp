#pragma once

#include <map>
#include <string>

#include "parallel/communicator.hpp"
#include "store/inventory.hpp"
#include "store/layout.hpp"

namespace cyclothem {

/// Copies the realizations of the root's inventory, still compressed, into one file with all that describes them, and
/// puts it in place whole. The root writes the index of the chunks, and all ranks share the copying.
///
/// A virtual dataset over the parts would be cheaper, but reads a missing part as fill, with no error.
void write_ensemble(const FolderPaths& paths, const Manifest& manifest, const Layout& layout,
                    const Inventory& inventory, const std::map<std::string, std::string>& attributes,
                    const Communicator& ranks);

}  // namespace cyclothem
