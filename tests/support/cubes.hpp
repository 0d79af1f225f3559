#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "grid/grid.hpp"
#include "store/hdf5.hpp"

namespace cyclothem {

/// An HDF5 file with /value [z, y, x], as a user would give it.
inline void write_value_cube(const std::filesystem::path& path, const Grid& grid,
                             const std::function<double(const Column&, Index)>& value) {
  std::vector<double> values(grid.size());
  for (Index n = 0; n < grid.size(); ++n)
    values[n] = value({n % grid.nx(), n / grid.nx() % grid.ny()}, n / grid.columns());
  h5::write_whole(h5::create_file(path, Communicator()), "value", H5T_NATIVE_DOUBLE,
                  h5::Extent(grid.cells.rbegin(), grid.cells.rend()), values.data());
}

}  // namespace cyclothem
