#pragma once

#include <filesystem>
#include <string_view>

namespace cyclothem {

/// Syncs a finished file, renames it and syncs its folder. After a crash, `target` is the old file or the whole new
/// one.
void publish_file(const std::filesystem::path& draft, const std::filesystem::path& target);

/// Writes a draft beside `target` and publishes it.
void write_durably(const std::filesystem::path& target, std::string_view bytes);
void copy_durably(const std::filesystem::path& source, const std::filesystem::path& target);

/// The ending of a file that is still being written.
constexpr std::string_view draft_suffix = ".draft";

/// A file being written, which is removed unless it is published.
class Draft {
 public:
  explicit Draft(std::filesystem::path target);
  ~Draft();
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  void publish() { publish_file(path_, target_); }

 private:
  std::filesystem::path target_;
  std::filesystem::path path_;
};

}  // namespace cyclothem
