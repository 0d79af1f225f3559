#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace cyclothem {

/// The unfinished work of one task, as files with checksums in a folder. A task is named by a fingerprint of all that
/// decides its results, so another's files are never read. Any number of ranks and runs may write side by side.
class Checkpoints {
 public:
  Checkpoints(std::filesystem::path folder, std::string task) : folder_(std::move(folder)), task_(std::move(task)) {}

  /// Durably, in place of any of that name.
  void save(const std::string& name, std::string bytes) const;
  /// Nothing if it is absent or damaged.
  [[nodiscard]] std::optional<std::string> load(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> names() const;
  /// Also removes the folder, once it is empty.
  void remove(const std::vector<std::string>& names) const;

  /// Removes the files of all tasks, and no others.
  static void clear(const std::filesystem::path& folder);
  /// Removes only what killed runs left half written.
  static void remove_drafts(const std::filesystem::path& folder);

  [[nodiscard]] std::filesystem::path path_of(const std::string& name) const;

 private:
  std::filesystem::path folder_;
  std::string task_;
};

/// A name that no other rank or run, on any node, will choose.
std::string unique_name();

}  // namespace cyclothem
