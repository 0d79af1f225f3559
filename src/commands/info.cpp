#include "commands/info.hpp"

#include "commands/project/project.hpp"
#include "store/inventory.hpp"

namespace cyclothem {

FolderReport describe_folder(const std::filesystem::path& folder, bool verify) {
  const FolderPaths paths{folder};
  FolderReport report{read_manifest(paths)};
  const Inventory inventory = take_inventory(paths, report.manifest, verify);
  report.finished = std::ssize(inventory.items);
  report.missing = report.manifest.requested;
  for (const Inventory::Item& item : inventory.items) {
    report.missing -= item.number < report.manifest.requested ? 1 : 0;
    report.in_ensemble += inventory.files[item.file].path == paths.ensemble() ? 1 : 0;
  }
  for (const Inventory::File& file : inventory.files) {
    std::error_code vanished;
    const std::uintmax_t size = std::filesystem::file_size(file.path, vanished);
    if (!vanished) report.bytes += static_cast<double>(size);
  }
  report.damage = inventory.damage();
  if (!verify) return report;
  try {
    load_stored_project(paths, {}, Communicator());
  } catch (const InputError& error) {
    report.damage.emplace_back(error.what());
  }
  return report;
}

}  // namespace cyclothem
