#include "store/stored_file.hpp"

#include <algorithm>

#include <array>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

constexpr std::uint64_t fletcher_modulus = 65535;  // 2¹⁶ − 1, by the definition of Fletcher-32.

/// Fletcher's sum and sum of sums of big-endian words, in blocks whose own sums fit 32 bits.
CYCLOTHEM_VECTORIZED std::array<std::uint64_t, 2> fletcher_sums(std::span<const std::uint8_t> bytes) {
  constexpr std::size_t block = 256;
  std::uint64_t sum = 0;
  std::uint64_t sum_of_sums = 0;
  for (std::size_t first = 0; first < bytes.size() / 2; first += block) {
    const std::size_t words = std::min(block, bytes.size() / 2 - first);
    const std::uint8_t* pairs = &bytes[2 * first];
    std::uint32_t plain = 0;
    std::uint32_t weighted = 0;
    for (std::size_t n = 0; n < words; ++n) {
      const std::uint32_t word = 256U * pairs[2 * n] + pairs[2 * n + 1];
      plain += word;
      weighted += word * static_cast<std::uint32_t>(words - n);
    }
    sum_of_sums = (sum_of_sums + words * sum + weighted) % fletcher_modulus;
    sum = (sum + plain) % fletcher_modulus;
  }
  if (bytes.size() % 2 == 1) {
    sum += std::uint64_t{256} * bytes.back();
    sum_of_sums += sum;
  }
  return {sum % fletcher_modulus, sum_of_sums % fletcher_modulus};
}

/// A chunk is a zlib stream and then its Fletcher-32 sum. HDF5 would check that only by inflating it. A run of zeros
/// has a valid sum, so the stream's first byte is checked too.
bool checksum_holds(std::span<const std::uint8_t> chunk) {
  if (chunk.size() < 6 || (chunk[0] & 0x0fU) != 8) return false;
  const std::size_t size = chunk.size() - 4;
  const auto [sum, sum_of_sums] = fletcher_sums(chunk.first(size));
  const auto stored = [&](std::size_t at) { return (chunk[at] + 256U * chunk[at + 1]) % fletcher_modulus; };
  return stored(size) == sum && stored(size + 2) == sum_of_sums;
}

/// Steps to the next chunk of the same realization.
bool next_chunk(h5::Extent& corner, const h5::Extent& chunk, const h5::Extent& shape) {
  for (std::size_t axis = corner.size() - 1; axis > 0; --axis) {
    if (corner[axis] += chunk[axis]; corner[axis] < shape[axis]) return true;
    corner[axis] = 0;
  }
  return false;
}

}  // namespace

std::vector<h5::Extent> chunk_corners(hid_t dataset) {
  const h5::Extent shape = h5::shape_of(dataset);
  const h5::Extent chunk = h5::chunk_of(dataset);
  std::vector<h5::Extent> corners = {h5::Extent(shape.size())};
  for (h5::Extent corner = corners.front(); next_chunk(corner, chunk, shape);) corners.push_back(corner);
  return corners;
}

StoredFile::StoredFile(const std::filesystem::path& path, std::span<const std::string> variables, std::int64_t identity)
    : file_(h5::open_file(path)) {
  if (h5::read_integer_attribute(file_, "identity") != identity) throw h5::Error("it belongs to another study");
  numbers_ = h5::read_whole<std::int64_t>(file_, "realization");
  for (const std::string& name : variables) {
    h5::Handle handle = h5::open_dataset(file_, name);
    if (h5::shape_of(handle).at(0) < numbers_.size()) throw h5::Error("/" + name + " is too short");
    std::vector<h5::Extent> corners = chunk_corners(handle);
    datasets_.push_back({name, std::move(handle), std::move(corners)});
  }
}

void StoredFile::add_chunk_sizes(std::size_t position, std::vector<std::uint64_t>& sizes) const {
  for (const auto& [name, handle, corners] : datasets_) {
    for (h5::Extent corner : corners) {
      corner[0] = position;
      hsize_t size = 0;
      h5::check(H5Dget_chunk_storage_size(handle, corner.data(), &size));
      sizes.push_back(size);
    }
  }
}

void StoredFile::visit_chunks(std::size_t position,
                              const std::function<void(std::span<const std::uint8_t>)>& visit) const {
  std::vector<std::uint64_t> sizes;
  add_chunk_sizes(position, sizes);
  auto size = sizes.begin();
  std::vector<std::uint8_t> bytes;
  for (const auto& [name, handle, corners] : datasets_) {
    for (h5::Extent corner : corners) {
      corner[0] = position;
      bytes.resize(*size++);
      if (bytes.empty() || !h5::read_chunk(handle, corner, bytes) || !checksum_holds(bytes))
        throw h5::Error("a checksum fails");
      visit(bytes);
    }
  }
}

bool StoredFile::intact(std::size_t position) const {
  try {
    visit_chunks(position, [](auto&&...) {});
    return true;
  } catch (const h5::Error&) {
    return false;
  }
}

bool StoredFile::frame_intact() const {
  try {
    for (const std::string& name : h5::names_in(file_)) {
      if (std::ranges::find(datasets_, name, &Dataset::name) == datasets_.end()) h5::read_whole<double>(file_, name);
    }
    return true;
  } catch (const h5::Error&) {
    return false;
  }
}

}  // namespace cyclothem
