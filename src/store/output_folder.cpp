#include "store/output_folder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/durable.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "store/checkpoints.hpp"
#include "store/ensemble_writer.hpp"
#include "store/hook_table.hpp"

namespace cyclothem {
namespace {

namespace fs = std::filesystem;

constexpr const char* presence_lock = ".presence.lock";
constexpr std::string_view damaged_suffix = ".damaged";

fs::path with_suffix(fs::path path, std::string_view suffix) { return path += suffix; }

fs::path made_folder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw std::system_error(error, "cannot create the folder " + path.string());
  return path;
}

/// Data comes first, since `auto` values change with it.
std::vector<std::string> list_changes(const Manifest& before, const Manifest& now) {
  std::set<std::string> keys;
  for (const Manifest* manifest : {&before, &now}) {
    for (const auto& entry : manifest->definition) keys.insert(entry.first);
  }
  std::vector<std::string> changes;
  for (const std::string& key : keys) {
    const auto value = [&](const Manifest& m) { return m.definition.contains(key) ? m.definition.at(key) : "not set"; };
    if (value(before) == value(now)) continue;
    if (key.starts_with("the ")) {
      changes.insert(changes.begin(), key + " changed");
    } else {
      changes.push_back(fmt::format("{} was {} and is now {}", key, value(before), value(now)));
    }
  }
  return changes;
}

/// What could not be read is not removed: the fault may lie with the file system, and pass.
void set_aside(const fs::path& path, bool keep_name, Log& log) {
  const fs::path aside = with_suffix(path, damaged_suffix);
  std::error_code ignored;
  fs::remove(aside, ignored);
  keep_name ? fs::create_hard_link(path, aside, ignored) : fs::rename(path, aside, ignored);
  if (!ignored) log.note("the damaged file is kept as " + aside.string());
}

template <class T>
void add_new(std::vector<T>& values, const std::vector<T>& more) {
  for (const T& value : more) {
    if (std::ranges::find(values, value) == values.end()) values.push_back(value);
  }
}

}  // namespace

std::optional<Manifest> inspect_folder(const FolderPaths& paths, const FolderContents& contents, bool overwrite) {
  const Location where{paths.root.string()};
  std::error_code error;
  if (fs::exists(paths.root, error) && !fs::is_directory(paths.root, error))
    throw InputError(where, "the output is a file, not a folder");

  // Another run writes its manifest before these files, so they are looked for first.
  std::vector<fs::path> present = paths.results();
  for (const std::string& name : contents.manifest.inputs) present.push_back(paths.inputs() / name);
  std::erase_if(present, [&](const fs::path& path) { return !fs::exists(path, error); });
  std::optional<Manifest> before = find_manifest(paths);
  for (const fs::path& path : present) {
    if (before && (path.parent_path() != paths.inputs() || before->inputs.contains(path.filename().string()))) continue;
    throw InputError(
        {path.string()},
        "this file is not from a run in this folder and would be replaced; move it, or choose another output");
  }
  if (!before || overwrite) return std::nullopt;
  if (const std::vector<std::string> changes = list_changes(*before, contents.manifest); !changes.empty()) {
    throw InputError(where,
                     fmt::format("this folder holds realizations of another study: {}. Choose another --output, or "
                                 "start afresh with --overwrite",
                                 first_few(changes, 6)));
  }
  return before;
}

OutputFolder::OutputFolder(FolderPaths paths, const FolderContents& contents, bool overwrite, Communicator ranks,
                           Log& log)
    : paths_(std::move(paths)), manifest_(contents.manifest), ranks_(std::move(ranks)) {
  ranks_.on_root([&] { open(contents, overwrite, log); });
}

void OutputFolder::open(const FolderContents& contents, bool overwrite, Log& log) {
  presence_ = std::make_unique<FileLock>(made_folder(paths_.root) / presence_lock);
  FileLock turn(paths_.turn_lock());
  if (turn.take_alone() == FileLock::Outcome::unsupported) {
    log.warn(
        "the output's file system has no locks, so parts are kept beside the ensemble. If several runs share the "
        "folder, run the study once more after them all");
  }
  const FileLock::Outcome alone = presence_->try_alone();
  presence_->take_shared();
  if (overwrite && alone == FileLock::Outcome::busy) {
    throw InputError({paths_.root.string()}, "another run is at work in this folder, so it cannot be overwritten");
  }
  if (alone == FileLock::Outcome::held) remove_drafts();

  if (const std::optional<Manifest> continued = inspect_folder(paths_, contents, overwrite)) {
    manifest_ = *continued;
    manifest_.requested = contents.manifest.requested;
    manifest_.inputs.insert(contents.manifest.inputs.begin(), contents.manifest.inputs.end());
    add_new(manifest_.builds, contents.manifest.builds);
    add_new(manifest_.warnings, contents.manifest.warnings);
  } else if (const std::optional<Manifest> replaced = find_manifest(paths_)) {
    remove_results();
    for (const std::string& name : replaced->inputs) {
      // A copy that the new study reads, or will replace, must stay.
      const fs::path old = paths_.inputs() / fs::path(name).filename();
      if (!manifest_.inputs.contains(name)) fs::remove(old);
    }
  }
  write_manifest(paths_, manifest_);
  made_folder(paths_.inputs());
  for (const auto& [name, original] : contents.copies) copy_durably(original, paths_.inputs() / name);
  write_durably(paths_.study(), contents.study);
  if (contents.write_extras) contents.write_extras();
  made_folder(paths_.parts());
}

void OutputFolder::remove_results() const {
  for (const fs::path& path : paths_.results()) fs::remove(path);
  fs::remove(with_suffix(paths_.ensemble(), damaged_suffix));
  Checkpoints::clear(paths_.checkpoints());
  remove_hook_tables(paths_.hooks());
  for (const std::string_view ending : {std::string_view(), damaged_suffix}) {
    for (const fs::path& part : list_parts(paths_, ending)) fs::remove(part);
  }
}

void OutputFolder::remove_drafts() const {
  for (const fs::path& draft : list_parts(paths_, draft_suffix)) fs::remove(draft);
  fs::remove(with_suffix(paths_.ensemble(), draft_suffix));
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(paths_.hooks(), ignored)) {
    if (entry.path().string().starts_with(paths_.hook_scratch("").string())) fs::remove_all(entry.path(), ignored);
  }
}

std::vector<std::int64_t> OutputFolder::gather(const Layout& layout,
                                               const std::map<std::string, std::string>& attributes, Log& log) {
  std::optional<FileLock> turn;
  bool locked = false;
  ranks_.on_root([&] { locked = turn.emplace(paths_.turn_lock()).take_alone() == FileLock::Outcome::held; });
  const Inventory inventory = take_inventory(paths_, manifest_, true, ranks_);
  const auto is_ensemble = [&](std::size_t file) {
    return file + 1 == inventory.files.size() && inventory.files[file].path == paths_.ensemble();
  };
  const auto in_place = [&](const Inventory::Item& item) {
    return is_ensemble(item.file) && inventory.files[item.file].damage.empty();
  };
  if (ranks_.any(!std::ranges::all_of(inventory.items, in_place))) {
    const std::size_t last = inventory.files.size() - 1;
    if (ranks_.is_root() && is_ensemble(last) && !inventory.files[last].damage.empty())
      set_aside(paths_.ensemble(), true, log);
    write_ensemble(paths_, manifest_, layout, inventory, attributes, ranks_);
  }
  locked = ranks_.any(locked);
  ranks_.together([&] {
    for (std::size_t n = 0; n < inventory.files.size() && locked; ++n) {
      const auto& [path, damage] = inventory.files[n];
      if (is_ensemble(n)) continue;
      if (damage.empty() && static_cast<int>(n % ranks_.size()) == ranks_.rank()) fs::remove(path);
      if (!damage.empty() && ranks_.is_root()) set_aside(path, false, log);
    }
  });
  ranks_.on_root([&] {
    if (presence_->try_alone() == FileLock::Outcome::held) {
      remove_drafts();
      std::error_code not_empty;
      fs::remove(paths_.parts(), not_empty);
    }
    presence_->take_shared();
  });
  std::vector<std::int64_t> numbers = inventory.numbers();
  ranks_.broadcast(numbers);
  return numbers;
}

}  // namespace cyclothem
