#include "store/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace cyclothem {

FileLock::FileLock(const std::filesystem::path& path)
    : descriptor_(::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
}

FileLock::~FileLock() { ::close(descriptor_); }

FileLock::Outcome FileLock::take_alone() { return apply(LOCK_EX); }
FileLock::Outcome FileLock::try_alone() { return apply(LOCK_EX | LOCK_NB); }
FileLock::Outcome FileLock::take_shared() { return apply(LOCK_SH); }

FileLock::Outcome FileLock::apply(int operation) const {
  while (::flock(descriptor_, operation) != 0) {
    if (errno != EINTR) return errno == EWOULDBLOCK ? Outcome::busy : Outcome::unsupported;
  }
  return Outcome::held;
}

}  // namespace cyclothem
