#include "store/hdf5.hpp"

#include <algorithm>

namespace cyclothem::h5 {
namespace {

Handle space_of(const Extent& shape, const hsize_t* most = nullptr) {
  return Handle(shape.empty() ? H5Screate(H5S_SCALAR)
                              : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), most));
}

/// The spaces in memory and in the file.
std::pair<Handle, Handle> select(hid_t dataset, const Block& block) {
  Handle in_file(H5Dget_space(dataset));
  Handle in_memory = space_of(block.count.empty() ? Extent{1} : block.count);
  if (block.count.empty()) {
    check(H5Sselect_none(in_file));
    check(H5Sselect_none(in_memory));
  } else {
    check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, block.start.data(), nullptr, block.count.data(), nullptr));
  }
  return {std::move(in_memory), std::move(in_file)};
}

std::vector<const char*> letters_of(std::span<const std::string> texts) {
  std::vector<const char*> letters;
  for (const std::string& text : texts) letters.push_back(text.c_str());
  return letters;
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

}  // namespace

void fail() {
  std::string cause;
  const auto keep_first = [](unsigned /*depth*/, const H5E_error2_t* error, void* kept) -> herr_t {
    auto& text = *static_cast<std::string*>(kept);
    if (text.empty() && error->desc != nullptr) text = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  // A failed system call is reported with its offsets and buffers; the system's own words are what a user can act on.
  constexpr std::string_view lead = "error message = '";
  if (const std::size_t at = cause.find(lead); at != std::string::npos) {
    cause = cause.substr(at + lead.size(), cause.find('\'', at + lead.size()) - at - lead.size());
  }
  throw Error(cause.empty() ? "HDF5 failed" : cause);
}

Handle file_access() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // Errors are thrown, not printed.
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // From this version on, all metadata has checksums, the index of chunks included.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
  // A published file never changes, and many cluster file systems have no locks.
  check(H5Pset_file_locking(access, false, true));
  // Chunks are written and read whole. Without a cache, a write that fails does so at once.
  check(H5Pset_cache(access, 0, 0, 0, 1));
  return access;
}

Handle create_file(const std::filesystem::path& path, const Communicator& writers) {
  const Handle access = file_access();
  if (writers.size() > 1) check(H5Pset_fapl_mpio(access, writers.handle(), MPI_INFO_NULL));
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access));
}

Handle open_file(const std::filesystem::path& path) {
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, file_access()));
}

Handle create_dataset(hid_t file, const std::string& name, hid_t type, const Extent& shape, const Extent& chunk,
                      bool growing) {
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_chunk(creation, static_cast<int>(chunk.size()), chunk.data()));
  if (H5Tget_size(type) > 1) check(H5Pset_shuffle(creation));
  check(H5Pset_deflate(creation, 1));
  check(H5Pset_fletcher32(creation));
  check(H5Pset_obj_track_times(creation, false));
  Extent most = shape;
  if (growing) most[0] = H5S_UNLIMITED;
  return Handle(H5Dcreate2(file, name.c_str(), type, space_of(shape, most.data()), H5P_DEFAULT, creation, H5P_DEFAULT));
}

Handle open_dataset(hid_t file, const std::string& name) { return Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT)); }

bool has_dataset(hid_t file, const std::string& name) { return check(H5Lexists(file, name.c_str(), H5P_DEFAULT)) > 0; }

std::vector<std::string> names_in(hid_t file) {
  std::vector<std::string> names;
  const auto keep = [](hid_t /*group*/, const char* name, const H5L_info_t* /*link*/, void* kept) -> herr_t {
    static_cast<std::vector<std::string>*>(kept)->emplace_back(name);
    return 0;
  };
  check(H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, nullptr, keep, &names));
  return names;
}

Extent shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  Extent shape(check(H5Sget_simple_extent_ndims(space)));
  check(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  return shape;
}

Extent chunk_of(hid_t dataset) {
  Extent chunk = shape_of(dataset);
  check(H5Pget_chunk(Handle(H5Dget_create_plist(dataset)), static_cast<int>(chunk.size()), chunk.data()));
  return chunk;
}

void write_block(hid_t dataset, const Block& block, hid_t type, const void* values) {
  const Handle transfer(H5Pcreate(H5P_DATASET_XFER));
  if (H5Pget_driver(Handle(H5Fget_access_plist(Handle(H5Iget_file_id(dataset))))) == H5FD_MPIO) {
    check(H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
  }
  const auto [in_memory, in_file] = select(dataset, block);
  const char nothing = 0;
  check(H5Dwrite(dataset, type, in_memory, in_file, transfer, block.count.empty() ? &nothing : values));
}

void read_block(hid_t dataset, const Block& block, hid_t type, void* values) {
  const auto [in_memory, in_file] = select(dataset, block);
  check(H5Dread(dataset, type, in_memory, in_file, H5P_DEFAULT, values));
}

bool read_chunk(hid_t dataset, const Extent& corner, std::span<std::uint8_t> bytes) {
  std::uint32_t skipped_filters = 0;
#if H5_VERSION_GE(2, 0, 0)
  std::size_t size = bytes.size();
  check(H5Dread_chunk2(dataset, H5P_DEFAULT, corner.data(), &skipped_filters, bytes.data(), &size));
  if (size != bytes.size()) throw Error("a chunk has another size than its index says");
#else
  check(H5Dread_chunk(dataset, H5P_DEFAULT, corner.data(), &skipped_filters, bytes.data()));
#endif
  return skipped_filters == 0;
}

Handle write_whole(hid_t file, const std::string& name, hid_t type, const Extent& shape, const void* values,
                   bool is_first) {
  Extent chunk = shape;
  for (hsize_t& length : chunk) length = std::min<hsize_t>(length, shape.size() == 1 ? 65536 : 256);
  Handle dataset = create_dataset(file, name, type, shape, chunk);
  write_block(dataset, is_first ? Block{Extent(shape.size()), shape} : Block{}, type, values);
  return dataset;
}

Handle write_texts(hid_t file, const std::string& name, std::span<const std::string> texts) {
  Handle dataset(
      H5Dcreate2(file, name.c_str(), text_type(), space_of({texts.size()}), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  check(H5Dwrite(dataset, text_type(), H5S_ALL, H5S_ALL, H5P_DEFAULT, letters_of(texts).data()));
  return dataset;
}

void set_attribute(hid_t object, const std::string& name, hid_t type, const Extent& shape, const void* values) {
  check(H5Awrite(Handle(H5Acreate2(object, name.c_str(), type, space_of(shape), H5P_DEFAULT, H5P_DEFAULT)), type,
                 values));
}

void set_attribute(hid_t object, const std::string& name, std::int64_t value) {
  set_attribute(object, name, H5T_NATIVE_INT64, {}, &value);
}

void set_attribute(hid_t object, const std::string& name, const std::string& text) {
  const char* letters = text.c_str();
  set_attribute(object, name, text_type(), {}, &letters);
}

void set_attribute(hid_t object, const std::string& name, std::span<const std::string> texts) {
  set_attribute(object, name, text_type(), {texts.size()}, letters_of(texts).data());
}

std::int64_t read_integer_attribute(hid_t object, const std::string& name) {
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) throw Error(name + " is not one number");
  std::int64_t value = 0;
  check(H5Aread(attribute, H5T_NATIVE_INT64, &value));
  return value;
}

std::vector<std::string> read_texts_attribute(hid_t object, const std::string& name) {
  if (check(H5Aexists(object, name.c_str())) == 0) return {};
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  if (H5Tis_variable_str(type) <= 0) return {};
  std::vector<char*> letters(check(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  check(H5Aread(attribute, type, letters.data()));
  std::vector<std::string> texts;
  for (char* one : letters) {
    texts.emplace_back(one != nullptr ? one : "");
    H5free_memory(one);
  }
  return texts;
}

}  // namespace cyclothem::h5
