// Preloaded, it makes this machine act like a cluster's file system: flock excludes nobody, as if each process had a
// node of its own, and renaming a file or making a folder waits for a server.
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's are reserved names.
extern "C" {

int flock(int /*file*/, int /*operation*/) noexcept { return 0; }

int rename(const char* from, const char* to) noexcept {
  ::usleep(20'000);
  return ::renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int mkdir(const char* path, mode_t mode) noexcept {
  ::usleep(20'000);
  return ::mkdirat(AT_FDCWD, path, mode);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
