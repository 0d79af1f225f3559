#pragma once

#include <map>
#include <string>
#include <vector>

#include "grid/frame.hpp"
#include "grid/variable.hpp"
#include "store/hdf5.hpp"

namespace cyclothem {

/// A tile's block in a dataset of [leading..., z, y, x]. `leading` has the block's part on the first axes.
h5::Block tile_block(h5::Block leading, const Grid& grid, const Tile& tile);

/// A variable's block on one tile of the realization at a position.
h5::Block realization_block(const Variable& variable, hsize_t position, const Grid& grid, const Tile& tile);

/// The element type on disk, which follows from the variable's description alone.
hid_t stored_type(const Variable& variable);

/// [realization, axis, z, y, x], with a chunk for each tile of each realization.
h5::Handle create_variable(hid_t file, const Variable& variable, const Grid& grid, hsize_t realizations, bool growing);

/// The named axes of a file, as dimension scales: what makes it a netCDF-4 file to xarray.
class Axes {
 public:
  explicit Axes(hid_t file) : file_(file) {}

  /// Writes /x, /y and /z, and what puts the cells at their elevations and on the map.
  Axes(hid_t file, const Frame& frame);

  void add(const std::string& name, std::span<const std::int64_t> values);

  void add_named(const std::string& name, std::span<const std::string> names);
  /// Counts from `first`.
  void add_counted(const std::string& name, Index length, std::int64_t first);

  void attach(hid_t dataset, const std::vector<std::string>& names) const;

  /// Describes the codes of a dataset or an axis, by the CF conventions and by their exact names.
  static void label(hid_t dataset, std::span<const std::string> labels);

  [[nodiscard]] hid_t scale(const std::string& name) const { return scales_.at(name); }

 private:
  void add_georeference(const Frame& frame);
  void add_scale(const std::string& name, hid_t type, hsize_t length, const void* values);
  void add_map(const std::string& name, const std::string& description, const Matrix<double>& values) const;

  hid_t file_;
  std::map<std::string, h5::Handle> scales_;
  std::map<std::string, std::string> map_attributes_;  ///< For every dataset that lies on y and x.
};

}  // namespace cyclothem
