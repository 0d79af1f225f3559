#pragma once

#include <filesystem>
#include <functional>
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
///
/// All ranks call `confirm` just before the file gets its name; if that throws, nothing is replaced. Collective.
void write_ensemble(
    const std::filesystem::path& path, const Manifest& manifest, const Layout& layout, const Inventory& inventory,
    const std::map<std::string, std::string>& attributes, const Communicator& ranks,
    const std::function<void()>& confirm = [] {});

/// Removes what killed calls of `write_ensemble` left beside the path.
void remove_ensemble_drafts(const std::filesystem::path& path);

}  // namespace cyclothem
