#include "store/stored_file.hpp"

#include <algorithm>

namespace cyclothem {
namespace {

/// A chunk is a zlib stream and then its Fletcher-32 sum over big-endian words. HDF5 would check that only by inflating
/// it. A run of zeros has a valid sum, so the stream's first byte is checked too.
bool checksum_holds(std::span<const std::uint8_t> chunk) {
  constexpr std::uint64_t modulus = 65535;
  if (chunk.size() < 6 || (chunk[0] & 0x0fU) != 8) return false;
  const std::size_t size = chunk.size() - 4;
  std::uint64_t sum = 0;
  std::uint64_t sum_of_sums = 0;
  for (std::size_t first = 0; first < size; first += 1U << 16U) {
    for (std::size_t n = first; n < std::min<std::size_t>(size, first + (1U << 16U)); n += 2) {
      sum += 256U * chunk[n] + (n + 1 < size ? chunk[n + 1] : 0);
      sum_of_sums += sum;
    }
    sum %= modulus;
    sum_of_sums %= modulus;
  }
  const auto stored = [&](std::size_t at) { return (chunk[at] + 256U * chunk[at + 1]) % modulus; };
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

StoredFile::StoredFile(const std::filesystem::path& path, std::span<const std::string> variables, std::int64_t identity)
    : file_(h5::open_file(path)) {
  if (h5::read_integer_attribute(file_, "identity") != identity) throw h5::Error("it belongs to another study");
  numbers_ = h5::read_whole<std::int64_t>(file_, "realization");
  for (const std::string& name : variables) {
    h5::Handle handle = h5::open_dataset(file_, name);
    h5::Extent shape = h5::shape_of(handle);
    h5::Extent chunk = h5::chunk_of(handle);
    if (shape.at(0) < numbers_.size()) throw h5::Error("/" + name + " is too short");
    datasets_.push_back({std::move(handle), std::move(shape), std::move(chunk)});
  }
}

void StoredFile::visit_chunks(std::size_t position, const ChunkVisitor& visit) const {
  std::vector<std::uint8_t> bytes;
  for (std::size_t variable = 0; variable < datasets_.size(); ++variable) {
    const auto& [handle, shape, chunk] = datasets_[variable];
    h5::Extent corner(shape.size());
    corner[0] = position;
    do {
      hsize_t size = 0;
      std::uint32_t skipped_filters = 0;
      h5::check(H5Dget_chunk_storage_size(handle, corner.data(), &size));
      bytes.resize(size);
      if (size > 0) h5::check(H5Dread_chunk(handle, H5P_DEFAULT, corner.data(), &skipped_filters, bytes.data()));
      if (skipped_filters != 0 || !checksum_holds(bytes)) throw h5::Error("a checksum fails");
      visit(variable, corner, bytes);
    } while (next_chunk(corner, chunk, shape));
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
    for (const char* name : {"x", "y", "z", "field", "surface", "top", "base", "z_offset", "z_stretch"}) {
      if (h5::has_dataset(file_, name)) h5::read_whole<double>(file_, name);
    }
    return true;
  } catch (const h5::Error&) {
    return false;
  }
}

}  // namespace cyclothem
