#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/log.hpp"
#include "store/inventory.hpp"
#include "store/lease.hpp"

namespace cyclothem {

/// What a run brings to its folder.
struct FolderContents {
  Manifest manifest;
  std::string study;                                    ///< As run, with paths to the copies.
  std::map<std::string, std::filesystem::path> copies;  ///< From a name in inputs/ to its original.
  std::function<void()> write_extras;                   ///< Such as the traces of a fit.
};

/// The folder's manifest, if the run is to go on from it. Throws an InputError if the run may not use the folder. It
/// writes nothing.
std::optional<Manifest> inspect_folder(const FolderPaths& paths, const FolderContents& contents, bool overwrite);

/// A run's hold on its output folder. Its methods are collective, and the root takes the locks. Any number of runs of
/// one study may share a folder: their parts have names of their own, and they hold its write lock for all else.
class OutputFolder {
 public:
  /// `to_draw` are the realizations that this run means to make.
  OutputFolder(FolderPaths paths, const FolderContents& contents, std::span<const std::int64_t> to_draw, bool overwrite,
               Communicator ranks);

  using Attributes = std::map<std::string, std::string>;

  [[nodiscard]] const FolderPaths& paths() const { return paths_; }

  /// Brings all sound realizations into the ensemble, and then removes the parts and shard files. Returns their
  /// numbers.
  std::vector<std::int64_t> gather(const Layout& layout, const Attributes& attributes, Log& log);

  /// Whether no other run is at work in the folder.
  [[nodiscard]] bool alone() const;

  /// Brings the sound realizations of some parts or shard files into a new shard file, and then removes those. It takes
  /// no lock, and is collective over `group` only.
  void merge_into_shard(const std::vector<std::filesystem::path>& files, const Layout& layout,
                        const Attributes& attributes, const Communicator& group, Log& log) const;

  /// Ends a run that leaves its realizations in shard files. Returns the numbers of all that the folder holds.
  std::vector<std::int64_t> leave_in_shards();

 private:
  void open(const FolderContents& contents, std::span<const std::int64_t> to_draw, bool overwrite);
  void remove_results() const;
  void remove_drafts() const;
  /// The root's work, under the lock.
  void tidy_up_if_alone() const;

  FolderPaths paths_;
  Manifest manifest_;
  Communicator ranks_;
  std::unique_ptr<Lease> presence_;  ///< The root's. It tells other runs that this one is at work.
};

}  // namespace cyclothem
