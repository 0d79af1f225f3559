#include "store/positional_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <system_error>
#include <vector>

#include "core/durable.hpp"

namespace cyclothem {

PositionalFile::PositionalFile(const std::filesystem::path& path)
    : name_(path.string()), descriptor_(::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail();
}

PositionalFile::~PositionalFile() { ::close(descriptor_); }

void PositionalFile::fail() const { throw std::system_error(errno, std::generic_category(), "cannot write " + name_); }

void PositionalFile::write(std::uint64_t address, std::span<const std::uint8_t> bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = ::pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(address + done));
    if (count < 0 && errno != EINTR) fail();
    done += std::max<ssize_t>(count, 0);
  }
}

void PositionalFile::read(std::uint64_t address, std::span<std::uint8_t> bytes) const {
  std::ranges::fill(bytes, 0);
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = ::pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(address + done));
    if (count == 0) return;
    if (count < 0 && errno != EINTR) fail();
    done += std::max<ssize_t>(count, 0);
  }
}

void PositionalFile::resize(std::uint64_t size) const {
  if (::ftruncate(descriptor_, static_cast<off_t>(size)) != 0) fail();
}

void PositionalFile::sync() const {
  if (::fsync(descriptor_) != 0) fail();
}

void write_jointly(const std::filesystem::path& path, std::string_view own, const Communicator& ranks) {
  const std::span bytes(reinterpret_cast<const std::uint8_t*>(own.data()), own.size());
  const std::filesystem::path draft_path = path.string() + std::string(draft_suffix);
  std::vector<std::uint64_t> starts = ranks.gather(std::vector<std::uint64_t>{bytes.size()});
  std::optional<Draft> draft;
  ranks.on_root([&] {
    PositionalFile(draft.emplace(path).path()).resize(std::reduce(starts.begin(), starts.end()));
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), std::uint64_t{0});
  });
  const std::uint64_t start = ranks.scatter(starts, 1).front();
  ranks.together([&] {
    if (bytes.empty()) return;
    const PositionalFile file(draft_path);
    file.write(start, bytes);
    file.sync();
  });
  ranks.together([&] {
    if (bytes.empty() || ranks.size() == 1) return;
    std::vector<std::uint8_t> written(bytes.size());
    PositionalFile(draft_path).read(start, written);
    if (!std::ranges::equal(written, bytes))
      throw std::runtime_error("cannot write " + path.string() + ": " + mixed_up_writes);
  });
  ranks.on_root([&] { draft.value().publish(); });
}

}  // namespace cyclothem
