#include "store/result_checkpoints.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include "core/bytes.hpp"
#include "parallel/broadcast.hpp"

namespace cyclothem {

void ResultCheckpoints::add(std::int64_t number, std::string_view result) {
  append_bytes<std::int64_t>(pending_, std::array<std::int64_t, 2>{number, std::ssize(result)});
  pending_ += result;
}

void ResultCheckpoints::commit() {
  if (!pending_.empty()) files_.save(unique_name(), std::exchange(pending_, {}));
}

ResultIndex ResultCheckpoints::scan(const Communicator& ranks) const {
  const std::vector<std::string> names = names_from_root([&] { return files_.names(); }, ranks);
  std::vector<ResultIndex::Place> own;
  ranks.together([&] {
    for (Index file = ranks.rank(); file < std::ssize(names); file += ranks.size()) {
      const std::string bytes = files_.load(names[file]).value_or("");
      for (std::string_view rest = bytes; !rest.empty();) {
        std::array<std::int64_t, 2> head{};
        take_bytes<std::int64_t>(rest, head);
        own.push_back({head[0], file, std::ssize(bytes) - std::ssize(rest), head[1]});
        rest = rest.substr(head[1]);
      }
    }
  });
  std::vector<std::filesystem::path> paths(names.size());
  std::ranges::transform(names, paths.begin(), [&](const std::string& name) { return files_.path_of(name); });
  return {std::move(paths), std::move(own), ranks};
}

void ResultCheckpoints::remove(const ResultIndex& scanned, const Communicator& ranks) const {
  ranks.together([&] {
    std::error_code ignored;
    for (std::size_t file = ranks.rank(); file < scanned.files().size(); file += ranks.size())
      std::filesystem::remove(scanned.files()[file], ignored);
  });
  ranks.on_root([&] { files_.remove({}); });
}

}  // namespace cyclothem
