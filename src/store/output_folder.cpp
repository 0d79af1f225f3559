#include "store/output_folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "core/durable.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "store/checkpoints.hpp"
#include "store/ensemble_writer.hpp"
#include "store/hook_table.hpp"

namespace cyclothem {
namespace {

namespace fs = std::filesystem;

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

/// For files whose sound realizations are now in another. Collective.
void remove_sources(std::span<const Inventory::File> files, const Communicator& ranks, Log& log) {
  ranks.together([&] {
    for (std::size_t n = 0; n < files.size(); ++n) {
      const auto& [path, damage] = files[n];
      if (damage.empty() && static_cast<int>(n % ranks.size()) == ranks.rank()) fs::remove(path);
      if (!damage.empty() && ranks.is_root()) set_aside(path, false, log);
    }
  });
}

std::vector<std::int64_t> numbers_on_all_ranks(const Inventory& inventory, const Communicator& ranks) {
  std::vector<std::int64_t> numbers = inventory.numbers();
  ranks.broadcast(numbers);
  return numbers;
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
  if (before->definition.contains(latent_key) && !contents.manifest.definition.contains(latent_key)) {
    throw InputError(where,
                     "this folder's realizations were made with --latent. Give that file again to go on, or choose "
                     "another --output");
  }
  if (const std::vector<std::string> changes = list_changes(*before, contents.manifest); !changes.empty()) {
    throw InputError(where,
                     fmt::format("this folder holds realizations of another study: {}. Choose another --output, or "
                                 "start afresh with --overwrite",
                                 first_few(changes, 6)));
  }
  return before;
}

OutputFolder::OutputFolder(FolderPaths paths, const FolderContents& contents, std::span<const std::int64_t> to_draw,
                           bool overwrite, Communicator ranks)
    : paths_(std::move(paths)), manifest_(contents.manifest), ranks_(std::move(ranks)) {
  ranks_.on_root([&] { open(contents, to_draw, overwrite); });
}

void OutputFolder::open(const FolderContents& contents, std::span<const std::int64_t> to_draw, bool overwrite) {
  made_folder(paths_.root);
  const FolderLock lock(paths_.write_lock());
  presence_ = std::make_unique<Lease>(paths_.runs_at_work());
  const bool alone = !presence_->has_rivals_in(paths_.runs_at_work());
  if (overwrite && !alone) {
    throw InputError({paths_.root.string()},
                     fmt::format("another run is at work in this folder, so it cannot be overwritten. One that was "
                                 "killed on another node counts as at work for {} s",
                                 lease_seconds));
  }
  if (alone) remove_drafts();

  if (const std::optional<Manifest> continued = inspect_folder(paths_, contents, overwrite)) {
    manifest_ = *continued;
    manifest_.requested = contents.manifest.requested;
    manifest_.inputs.insert(contents.manifest.inputs.begin(), contents.manifest.inputs.end());
    add_new(manifest_.builds, contents.manifest.builds);
    for (const std::string& build : contents.manifest.builds)
      manifest_.provenance.claim(std::ranges::find(manifest_.builds, build) - manifest_.builds.begin(), to_draw);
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
  // The study comes last, since a run that finds it does not fit again, and so has no traces to write.
  if (contents.write_extras) contents.write_extras();
  write_durably(paths_.study(), contents.study);
  made_folder(paths_.parts());
}

void OutputFolder::remove_results() const {
  for (const fs::path& path : paths_.results()) fs::remove(path);
  fs::remove(with_suffix(paths_.ensemble(), damaged_suffix));
  Checkpoints::clear(paths_.checkpoints());
  remove_hook_tables(paths_.hooks());
  for (const std::string_view ending : {std::string_view(), damaged_suffix}) {
    for (const fs::path& part : list_parts(paths_, ending)) fs::remove(part);
    for (const fs::path& shard : list_shards(paths_, ending)) fs::remove(shard);
  }
}

void OutputFolder::remove_drafts() const {
  for (const fs::path& draft : list_parts(paths_, draft_suffix)) fs::remove(draft);
  remove_ensemble_drafts(paths_.ensemble());
  Checkpoints::remove_drafts(paths_.checkpoints());
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(paths_.shards(), ignored)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with("shard-") && name.ends_with(draft_suffix)) fs::remove(entry.path(), ignored);
  }
  for (const auto& entry : fs::directory_iterator(paths_.hooks(), ignored)) {
    if (entry.path().string().starts_with(paths_.hook_scratch("").string())) fs::remove_all(entry.path(), ignored);
  }
}

void OutputFolder::tidy_up_if_alone() const {
  if (presence_->has_rivals_in(paths_.runs_at_work())) return;
  remove_drafts();
  std::error_code not_empty;
  for (const fs::path& folder : {paths_.parts(), paths_.shards()}) fs::remove(folder, not_empty);
}

std::vector<std::int64_t> OutputFolder::gather(const Layout& layout, const Attributes& attributes, Log& log) {
  const CollectiveLock lock(paths_.write_lock(), ranks_);
  ranks_.on_root([&] { remove_ensemble_drafts(paths_.ensemble()); });  // A dead run's may be as large as the ensemble.
  const Inventory inventory = take_inventory(paths_, manifest_, true, ranks_);
  const bool has_ensemble = !inventory.files.empty() && inventory.files.back().path == paths_.ensemble();
  const bool ensemble_is_damaged = has_ensemble && !inventory.files.back().damage.empty();
  const auto sources = std::span(inventory.files).first(inventory.files.size() - (has_ensemble ? 1 : 0));
  const auto in_place = [&](const Inventory::Item& item) {
    return item.file == sources.size() && !ensemble_is_damaged;
  };
  if (ranks_.any(!std::ranges::all_of(inventory.items, in_place))) {
    if (ranks_.is_root() && ensemble_is_damaged) set_aside(paths_.ensemble(), true, log);
    write_ensemble(paths_.ensemble(), manifest_, layout, inventory, attributes, ranks_, [&] { lock.confirm(); });
  }
  remove_sources(sources, ranks_, log);
  ranks_.on_root([&] { tidy_up_if_alone(); });
  return numbers_on_all_ranks(inventory, ranks_);
}

bool OutputFolder::alone() const {
  bool rivals = false;
  ranks_.on_root([&] { rivals = presence_->has_rivals_in(paths_.runs_at_work()); });
  return !ranks_.any(rivals);
}

void OutputFolder::merge_into_shard(const std::vector<fs::path>& files, const Layout& layout,
                                    const Attributes& attributes, const Communicator& group, Log& log) const {
  const Inventory inventory = take_inventory_of(files, manifest_, group);
  if (group.any(!inventory.items.empty())) {
    std::string path;
    group.on_root([&] {
      made_folder(paths_.shards());
      path = new_shard_path(paths_, inventory.items.front().number).string();
    });
    group.broadcast(path);
    try {
      write_ensemble(path, manifest_, layout, inventory, attributes, group);
    } catch (const std::runtime_error&) {
      // A run that overlaps this one may have merged some of the same files meanwhile.
      std::vector<fs::path> left = files;
      std::error_code ignored;
      std::erase_if(left, [&](const fs::path& file) { return !fs::exists(file, ignored); });
      if (!group.any(group.is_root() && left.size() < files.size())) throw;
      return merge_into_shard(left, layout, attributes, group, log);
    }
  }
  remove_sources(inventory.files, group, log);
}

std::vector<std::int64_t> OutputFolder::leave_in_shards() {
  ranks_.on_root([&] {
    const FolderLock lock(paths_.write_lock());
    tidy_up_if_alone();
  });
  return numbers_on_all_ranks(take_inventory(paths_, manifest_, false, ranks_), ranks_);
}

}  // namespace cyclothem
