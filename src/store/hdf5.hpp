#pragma once

#include <hdf5.h>

#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "parallel/communicator.hpp"

/// A thin layer of ownership and errors over HDF5's C interface. Only the store includes it.
namespace cyclothem::h5 {

/// A failed call of HDF5, or contents that cannot be right. Callers add the file's name.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws the innermost cause of a failed call.
[[noreturn]] void fail();

template <class Status>
Status check(Status status) {
  if (status < 0) fail();
  return status;
}

/// The one owner of an identifier of any kind.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  /// Closing a file or a dataset writes, and so can fail.
  void close() {
    if (id_ >= 0) check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)));
  }

  operator hid_t() const { return id_; }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

using Extent = std::vector<hsize_t>;

/// A block of a dataset. An empty `count` selects nothing, as an idle rank must in a collective write.
struct Block {
  Extent start;
  Extent count;
};

template <class T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, std::uint8_t>) return H5T_NATIVE_UINT8;
  if constexpr (std::is_same_v<T, std::int64_t>) return H5T_NATIVE_INT64;
  if constexpr (std::is_same_v<T, float>) return H5T_NATIVE_FLOAT;
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
}

/// The settings with which every file is opened.
Handle file_access();
/// Through MPI-IO if the communicator has several ranks; every call on the file is then collective, and
/// the path should be a FolderAlias's.
Handle create_file(const std::filesystem::path& path, const Communicator& writers);
Handle open_file(const std::filesystem::path& path);

/// Compressed and checksummed. With `growing`, the first axis can be extended.
Handle create_dataset(hid_t file, const std::string& name, hid_t type, const Extent& shape, const Extent& chunk,
                      bool growing = false);
Handle open_dataset(hid_t file, const std::string& name);
bool has_dataset(hid_t file, const std::string& name);
/// Of the datasets and groups directly under the root.
std::vector<std::string> names_in(hid_t file);
Extent shape_of(hid_t dataset);
Extent chunk_of(hid_t dataset);

void write_block(hid_t dataset, const Block& block, hid_t type, const void* values);
void read_block(hid_t dataset, const Block& block, hid_t type, void* values);

/// A chunk as it is stored, into a buffer of its exact size. False if it was stored without one of the filters.
bool read_chunk(hid_t dataset, const Extent& corner, std::span<std::uint8_t> bytes);

/// A whole dataset that all writers know. The first of them writes it.
Handle write_whole(hid_t file, const std::string& name, hid_t type, const Extent& shape, const void* values,
                   bool is_first = true);

Handle write_texts(hid_t file, const std::string& name, std::span<const std::string> texts);

template <class T>
std::vector<T> read_whole(hid_t file, const std::string& name) {
  const Handle dataset = open_dataset(file, name);
  std::vector<T> values(check(H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset)))));
  check(H5Dread(dataset, type_of<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

/// An empty shape makes a scalar.
void set_attribute(hid_t object, const std::string& name, hid_t type, const Extent& shape, const void* values);
void set_attribute(hid_t object, const std::string& name, std::int64_t value);
void set_attribute(hid_t object, const std::string& name, const std::string& text);
void set_attribute(hid_t object, const std::string& name, std::span<const std::string> texts);
std::int64_t read_integer_attribute(hid_t object, const std::string& name);

/// Empty if the attribute is absent or holds no variable-length strings.
std::vector<std::string> read_texts_attribute(hid_t object, const std::string& name);

}  // namespace cyclothem::h5
