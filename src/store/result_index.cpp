#include "store/result_index.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <utility>

#include "parallel/broadcast.hpp"

namespace cyclothem {

ResultIndex::ResultIndex(std::vector<std::filesystem::path> files, std::vector<Place> own, const Communicator& ranks)
    : files_(std::move(files)), places_(ranks.gather(std::move(own))) {
  std::ranges::stable_sort(places_, {}, &Place::number);
  const auto same = [](const Place& a, const Place& b) { return a.number == b.number; };
  places_.erase(std::unique(places_.begin(), places_.end(), same), places_.end());
  broadcast_records(places_, ranks);
}

std::vector<std::int64_t> ResultIndex::numbers() const {
  std::vector<std::int64_t> all(places_.size());
  std::ranges::transform(places_, all.begin(), &Place::number);
  return all;
}

std::optional<std::string> ResultIndex::read(std::int64_t number) const {
  const auto place = std::ranges::lower_bound(places_, number, {}, &Place::number);
  if (place == places_.end() || place->number != number) return std::nullopt;
  std::string bytes(place->size, '\0');
  const std::filesystem::path& path = files_[place->file];
  if (!std::ifstream(path, std::ios::binary).seekg(place->offset).read(bytes.data(), place->size))
    throw std::runtime_error("cannot read " + path.string());
  return bytes;
}

std::vector<std::int64_t> union_of(const std::vector<std::int64_t>& first, const std::vector<std::int64_t>& second) {
  std::vector<std::int64_t> both;
  std::ranges::set_union(first, second, std::back_inserter(both));
  return both;
}

}  // namespace cyclothem
