#include "store/folder_alias.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>

namespace cyclothem {

FolderAlias::FolderAlias(const std::filesystem::path& folder)
    : descriptor_(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "cannot open " + folder.string());
}

FolderAlias::~FolderAlias() { ::close(descriptor_); }

std::filesystem::path FolderAlias::operator/(const std::filesystem::path& name) const {
  return std::filesystem::path("/proc/self/fd") / std::to_string(descriptor_) / name;
}

}  // namespace cyclothem
