#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <string>

#include "parallel/communicator.hpp"
#include "store/records.hpp"

namespace cyclothem {

/// Writes the file that `write_records` would, with the work shared: each rank asks for batches of the records,
/// compresses and writes them, and the root only writes the index. The layout must have one leading axis, and no
/// groups. The attributes are the root's. Collective.
void write_records_jointly(const std::filesystem::path& path, const RecordLayout& layout,
                           const std::map<std::string, std::string>& attributes,
                           const std::function<void(Index, std::span<double>)>& record, const Communicator& ranks);

}  // namespace cyclothem
