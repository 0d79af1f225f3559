#include "store/result_checkpoints.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <utility>

#include "core/bytes.hpp"

namespace cyclothem {

void ResultCheckpoints::add(std::int64_t number, std::string_view result) {
  append_bytes<std::int64_t>(pending_, std::array<std::int64_t, 2>{number, std::ssize(result)});
  pending_ += result;
}

void ResultCheckpoints::commit() {
  if (!pending_.empty()) files_.save(unique_name(), std::exchange(pending_, {}));
}

std::vector<std::int64_t> ResultCheckpoints::scan() {
  scanned_ = files_.names();
  places_.clear();
  for (std::size_t file = 0; file < scanned_.size(); ++file) {
    const std::string bytes = files_.load(scanned_[file]).value_or("");
    for (std::string_view rest = bytes; !rest.empty();) {
      std::array<std::int64_t, 2> head{};
      take_bytes<std::int64_t>(rest, head);
      places_[head[0]] = {file, bytes.size() - rest.size(), static_cast<std::size_t>(head[1])};
      rest = rest.substr(head[1]);
    }
  }
  std::vector<std::int64_t> numbers(places_.size());
  std::ranges::transform(places_, numbers.begin(), [](const auto& entry) { return entry.first; });
  return numbers;
}

std::optional<std::string> ResultCheckpoints::read(std::int64_t number) const {
  const auto found = places_.find(number);
  if (found == places_.end()) return std::nullopt;
  const auto [file, offset, size] = found->second;
  std::string bytes(size, '\0');
  const std::filesystem::path path = files_.path_of(scanned_[file]);
  if (!std::ifstream(path, std::ios::binary)
           .seekg(static_cast<std::streamoff>(offset))
           .read(bytes.data(), std::ssize(bytes)))
    throw std::runtime_error("cannot read " + path.string());
  return bytes;
}

}  // namespace cyclothem
