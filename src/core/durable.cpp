#include "core/durable.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <system_error>

namespace cyclothem {
namespace {

[[noreturn]] void fail_to_write(const std::filesystem::path& path, int error) {
  throw std::system_error(error, std::generic_category(), "cannot write " + path.string());
}

void sync_to_disk(const std::filesystem::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) fail_to_write(path, errno);
  const int error = ::fsync(descriptor) == 0 ? 0 : errno;
  ::close(descriptor);
  // Some network file systems cannot sync a folder, and say so with EINVAL.
  if (error != 0 && error != EINVAL) fail_to_write(path, error);
}

}  // namespace

void publish_file(const std::filesystem::path& draft, const std::filesystem::path& target) {
  sync_to_disk(draft);
  std::filesystem::rename(draft, target);
  sync_to_disk(std::filesystem::absolute(target).parent_path());
}

void write_durably(const std::filesystem::path& target, std::string_view bytes) {
  Draft draft(target);
  std::ofstream file(draft.path(), std::ios::binary);
  file.write(bytes.data(), std::ssize(bytes));
  file.close();
  if (!file) fail_to_write(target, errno);
  draft.publish();
}

void copy_durably(const std::filesystem::path& source, const std::filesystem::path& target) {
  Draft draft(target);
  std::error_code error;
  std::filesystem::copy_file(source, draft.path(), error);
  if (error) fail_to_write(target, error.value());
  draft.publish();
}

Draft::Draft(std::filesystem::path target) : target_(std::move(target)), path_(target_) {
  path_ += draft_suffix;
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
}

Draft::~Draft() {
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
}

}  // namespace cyclothem
