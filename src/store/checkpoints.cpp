#include "store/checkpoints.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <fstream>
#include <random>
#include <string_view>
#include <system_error>

#include "core/durable.hpp"
#include "core/fingerprint.hpp"

namespace cyclothem {
namespace {

constexpr std::string_view checkpoint_suffix = ".checkpoint";
constexpr std::size_t checksum_digits = 16;

std::string checksum_of(std::string_view bytes) { return Fingerprint().add(bytes).text(); }

/// Removes the drafts, and with `finished` the checkpoints too; and then the folder, if it is empty.
void remove_own_files(const std::filesystem::path& folder, bool finished) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename().string();
    if (name.find(checkpoint_suffix) != std::string::npos && (finished || !name.ends_with(checkpoint_suffix)))
      std::filesystem::remove(entry.path(), ignored);
  }
  std::filesystem::remove(folder, ignored);
}

}  // namespace

std::string unique_name() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}", source(), source());
}

std::filesystem::path Checkpoints::path_of(const std::string& name) const {
  return folder_ / fmt::format("{}-{}{}", task_, name, checkpoint_suffix);
}

void Checkpoints::save(const std::string& name, std::string bytes) const {
  bytes += checksum_of(bytes);
  // Shards that do the same work save under the same name, so each has a draft of its own.
  std::filesystem::path own = path_of(name);
  own += unique_name();
  // Another run that tidies up may remove the empty folder, or take the draft for a dead run's.
  for (int tries_left = 5;; --tries_left) {
    try {
      std::filesystem::create_directories(folder_);
      write_durably(own, bytes);
      return std::filesystem::rename(own, path_of(name));
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::no_such_file_or_directory || tries_left == 0) throw;
    }
  }
}

std::optional<std::string> Checkpoints::load(const std::string& name) const {
  std::ifstream file(path_of(name), std::ios::binary | std::ios::ate);
  std::string bytes(std::max<std::streamoff>(file.tellg(), 0), '\0');
  if (!file.seekg(0).read(bytes.data(), std::ssize(bytes)) || bytes.size() < checksum_digits) return std::nullopt;
  const std::string checksum = bytes.substr(bytes.size() - checksum_digits);
  bytes.resize(bytes.size() - checksum_digits);
  return checksum == checksum_of(bytes) ? std::optional(std::move(bytes)) : std::nullopt;
}

std::vector<std::string> Checkpoints::names() const {
  std::vector<std::string> found;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder_, absent)) {
    const std::string stem = entry.path().stem().string();
    if (entry.path().extension() == checkpoint_suffix && stem.starts_with(task_ + "-"))
      found.push_back(stem.substr(task_.size() + 1));
  }
  std::ranges::sort(found);
  return found;
}

void Checkpoints::remove(const std::vector<std::string>& names) const {
  std::error_code ignored;
  for (const std::string& name : names) std::filesystem::remove(path_of(name), ignored);
  std::filesystem::remove(folder_, ignored);
}

void Checkpoints::clear(const std::filesystem::path& folder) { remove_own_files(folder, true); }

void Checkpoints::remove_drafts(const std::filesystem::path& folder) { remove_own_files(folder, false); }

}  // namespace cyclothem
