#include "commands/info.hpp"

#include "commands/project/project.hpp"
#include "store/inventory.hpp"

namespace cyclothem {
namespace {

std::string as_ranges(const std::vector<std::int64_t>& numbers) {
  std::string text;
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    text += (first > 0 ? "," : "") + std::to_string(numbers[first]);
    if (last > first) text += "-" + std::to_string(numbers[last]);
  }
  return text;
}

}  // namespace

FolderReport describe_folder(const std::filesystem::path& folder, bool verify) {
  const FolderPaths paths{folder};
  FolderReport report{read_manifest(paths)};
  const Inventory inventory = take_inventory(paths, report.manifest, verify);
  report.finished = std::ssize(inventory.items);
  report.missing = report.manifest.requested;
  std::vector<std::int64_t> in_file(inventory.files.size());
  for (const Inventory::Item& item : inventory.items) {
    report.missing -= item.number < report.manifest.requested ? 1 : 0;
    ++in_file[item.file];
  }
  for (std::size_t n = 0; n < in_file.size(); ++n) {
    const Inventory::File& file = inventory.files[n];
    report.in_ensemble += file.path == paths.ensemble() ? in_file[n] : 0;
    report.in_shards += file.path.parent_path() == paths.shards() ? in_file[n] : 0;
    std::error_code vanished;
    const std::uintmax_t size = std::filesystem::file_size(file.path, vanished);
    if (!vanished) report.bytes += static_cast<double>(size);
  }
  for (std::size_t build = 0; build < report.manifest.builds.size(); ++build) {
    std::vector<std::int64_t> numbers = inventory.numbers();
    std::erase_if(numbers, [&](std::int64_t number) { return report.manifest.provenance.build_of(number) != build; });
    report.drawn_by.push_back(as_ranges(numbers));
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
