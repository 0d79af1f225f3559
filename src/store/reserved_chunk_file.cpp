#include "store/reserved_chunk_file.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "store/positional_file.hpp"

namespace cyclothem {

/// HDF5 cannot close a file after a failed write, so it is told of none: the first failure waits here.
struct ReservedChunkFile::Disk {
  PositionalFile writer;
  haddr_t allocated = 0;
  std::vector<std::uint8_t> placeholder;  ///< A write from here is a reservation.
  std::optional<haddr_t> reserved;
  std::exception_ptr failure;

  template <class Work>
  herr_t attempt(Work work) noexcept {
    try {
      work();
    } catch (const std::exception&) {
      if (!failure) failure = std::current_exception();
    }
    return 0;
  }
};

namespace {

struct DriverFile {
  H5FD_t common;
  ReservedChunkFile::Disk* disk;
};

ReservedChunkFile::Disk& disk_of(const H5FD_t* file) { return *reinterpret_cast<const DriverFile*>(file)->disk; }

H5FD_class_t reserving_driver() {
  H5FD_class_t driver{};
#ifdef H5FD_CLASS_VERSION
  driver.version = H5FD_CLASS_VERSION;
  driver.value = H5_VFD_RESERVED;
#endif
  driver.name = "reserving";
  driver.maxaddr = std::numeric_limits<off_t>::max();
  driver.fc_degree = H5F_CLOSE_WEAK;
  driver.fapl_size = sizeof(void*);
  driver.open = [](const char* /*name*/, unsigned /*flags*/, hid_t access, haddr_t /*most*/) {
    return &(new DriverFile{{}, *static_cast<ReservedChunkFile::Disk* const*>(H5Pget_driver_info(access))})->common;
  };
  driver.close = [](H5FD_t* file) -> herr_t {
    delete reinterpret_cast<DriverFile*>(file);
    return 0;
  };
  driver.get_eoa = [](const H5FD_t* file, H5FD_mem_t /*type*/) { return disk_of(file).allocated; };
  driver.get_eof = driver.get_eoa;
  driver.set_eoa = [](H5FD_t* file, H5FD_mem_t /*type*/, haddr_t address) -> herr_t {
    disk_of(file).allocated = address;
    return 0;
  };
  driver.read = [](H5FD_t* file, H5FD_mem_t /*type*/, hid_t /*transfer*/, haddr_t address, size_t size, void* bytes) {
    return disk_of(file).attempt([&] {
      disk_of(file).writer.read(address, {static_cast<std::uint8_t*>(bytes), size});
    });
  };
  driver.write = [](H5FD_t* file, H5FD_mem_t /*type*/, hid_t /*transfer*/, haddr_t address, size_t size,
                    const void* bytes) {
    ReservedChunkFile::Disk& disk = disk_of(file);
    return disk.attempt([&] {
      if (bytes == disk.placeholder.data()) {
        disk.reserved = address;
      } else {
        disk.writer.write(address, {static_cast<const std::uint8_t*>(bytes), size});
      }
    });
  };
  return driver;
}

}  // namespace

ReservedChunkFile::ReservedChunkFile(const std::filesystem::path& path) : disk_(new Disk{PositionalFile(path)}) {
  const h5::Handle access = h5::file_access();
  const H5FD_class_t driver = reserving_driver();
  driver_ = h5::Handle(H5FDregister(&driver));
  const Disk* disk = disk_.get();
  h5::check(H5Pset_driver(access, driver_, &disk));
  file_ = h5::Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access));
}

ReservedChunkFile::~ReservedChunkFile() = default;

std::uint64_t ReservedChunkFile::reserve(hid_t dataset, const h5::Extent& corner, std::size_t size) {
  disk_->placeholder.resize(std::max(disk_->placeholder.size(), size));
  const herr_t status = H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, corner.data(), size, disk_->placeholder.data());
  if (disk_->failure) std::rethrow_exception(disk_->failure);
  h5::check(status);
  if (const std::optional<haddr_t> address = std::exchange(disk_->reserved, std::nullopt)) return *address;
  throw h5::Error("HDF5 did not place a chunk");
}

void ReservedChunkFile::extend() {
  if (disk_->failure) std::rethrow_exception(disk_->failure);
  disk_->writer.resize(disk_->allocated);
}

void ReservedChunkFile::close() {
  file_.close();
  extend();
  disk_->writer.sync();
}

}  // namespace cyclothem
