#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/log.hpp"
#include "store/file_lock.hpp"
#include "store/inventory.hpp"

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
/// one study may share a folder: their parts have names of their own, and they take turns at all else.
class OutputFolder {
 public:
  OutputFolder(FolderPaths paths, const FolderContents& contents, bool overwrite, Communicator ranks, Log& log);

  /// Brings all sound realizations into the ensemble, and then removes the parts. Returns their numbers.
  std::vector<std::int64_t> gather(const Layout& layout, const std::map<std::string, std::string>& attributes,
                                   Log& log);

 private:
  void open(const FolderContents& contents, bool overwrite, Log& log);
  void remove_results() const;
  void remove_drafts() const;

  FolderPaths paths_;
  Manifest manifest_;
  Communicator ranks_;
  std::unique_ptr<FileLock> presence_;  ///< Shared by all runs at work.
};

}  // namespace cyclothem
