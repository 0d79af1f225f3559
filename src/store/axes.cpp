#include "store/axes.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace cyclothem {

h5::Block tile_block(h5::Block leading, const Grid& grid, const Tile& tile) {
  for (const Range& range : {Range{0, grid.nz()}, Range{tile.j, tile.ny}, Range{tile.i, tile.nx}}) {
    leading.start.push_back(range.first);
    leading.count.push_back(range.count);
  }
  return leading;
}

h5::Block realization_block(const Variable& variable, hsize_t position, const Grid& grid, const Tile& tile) {
  h5::Block block =
      tile_block(variable.axis.empty() ? h5::Block{{position}, {1}}
                                       : h5::Block{{position, 0}, {1, static_cast<hsize_t>(variable.axis_length)}},
                 grid, tile);
  if (!variable.has_levels) {
    block.start.erase(block.start.end() - 3);
    block.count.erase(block.count.end() - 3);
  }
  return block;
}

hid_t stored_type(const Variable& variable) {
  if (variable.categorical()) return H5T_NATIVE_UINT8;
  return variable.whole_numbers ? H5T_NATIVE_UINT32 : H5T_NATIVE_FLOAT;
}

h5::Handle create_variable(hid_t file, const Variable& variable, const Grid& grid, hsize_t realizations, bool growing) {
  h5::Extent shape = realization_block(variable, 0, grid, {0, 0, grid.nx(), grid.ny()}).count;
  shape[0] = realizations;
  return h5::create_dataset(file, variable.name, stored_type(variable), shape,
                            realization_block(variable, 0, grid, Tiling(grid).largest()).count, growing);
}

Axes::Axes(hid_t file, const Frame& frame) : file_(file) {
  const Grid& grid = frame.grid();
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> centres(grid.cells[axis]);
    for (Index cell = 0; cell < grid.cells[axis]; ++cell) centres[cell] = grid.centre(axis, cell);
    const std::string name(1, "xyz"[axis]);
    add_scale(name, H5T_NATIVE_DOUBLE, centres.size(), centres.data());
    h5::set_attribute(scale(name), "axis", std::string(1, "XYZ"[axis]));
  }
  h5::set_attribute(scale("z"), "positive", std::string("up"));
  h5::set_attribute(file, "origin", H5T_NATIVE_DOUBLE, {3}, grid.origin.data());
  h5::set_attribute(file, "spacing", H5T_NATIVE_DOUBLE, {3}, grid.spacing.data());
  h5::set_attribute(file, "layering", std::string(layering_names[static_cast<int>(frame.layering())]));
  add_georeference(frame);
  add_map("top", "elevation of the deposit's top", frame.top());
  add_map("base", "elevation of the deposit's base", frame.base());
  if (frame.layering() == Layering::horizontal) return;

  Matrix<double> offset(grid.ny(), grid.nx());
  Matrix<double> stretch = offset;
  for (Index j = 0; j < grid.ny(); ++j) {
    for (Index i = 0; i < grid.nx(); ++i) {
      offset(j, i) = frame.placement({i, j}).offset;
      stretch(j, i) = frame.placement({i, j}).stretch;
    }
  }
  add_map("z_offset", "elevation = z_offset + z_stretch * z", offset);
  add_map("z_stretch", "elevation = z_offset + z_stretch * z", stretch);
}

/// By section 5.6 of the CF conventions. On a turned grid x and y are no eastings, so the system is that of two maps.
void Axes::add_georeference(const Frame& frame) {
  const Grid& grid = frame.grid();
  const CoordinateSystem& crs = frame.crs();
  if (grid.turned()) {
    h5::set_attribute(file_, "angle", H5T_NATIVE_DOUBLE, {}, &grid.angle);
    for (int axis = 0; axis < 2; ++axis) {
      Matrix<double> places(grid.ny(), grid.nx());
      for (Index n = 0; n < grid.columns(); ++n)
        places.values()[n] = grid.world_centre({n % grid.nx(), n / grid.nx()})[axis];
      add_map(axis == 0 ? "easting" : "northing", axis == 0 ? "easting of the column" : "northing of the column",
              places);
    }
    map_attributes_["coordinates"] = "easting northing";
  }
  if (crs.name.empty()) return;
  const h5::Handle scalar(H5Screate(H5S_SCALAR));
  const h5::Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  h5::check(H5Pset_obj_track_times(creation, false));
  const h5::Handle mapping(H5Dcreate2(file_, "crs", H5T_NATIVE_INT32, scalar, H5P_DEFAULT, creation, H5P_DEFAULT));
  h5::set_attribute(mapping, "long_name", crs.name);
  if (crs.wkt.empty()) return;
  h5::set_attribute(mapping, "crs_wkt", crs.wkt);
  if (!crs.grid_mapping.empty()) h5::set_attribute(mapping, "grid_mapping_name", crs.grid_mapping);
  for (const auto& [name, values] : crs.parameters)
    h5::set_attribute(mapping, name, H5T_NATIVE_DOUBLE, values.size() > 1 ? h5::Extent{values.size()} : h5::Extent{},
                      values.data());
  for (int axis = 0; axis < 2; ++axis) {
    const h5::Handle places =
        h5::open_dataset(file_, grid.turned() ? std::array{"easting", "northing"}[axis] : std::array{"x", "y"}[axis]);
    h5::set_attribute(places, "standard_name",
                      std::string(axis == 0 ? "projection_x_coordinate" : "projection_y_coordinate"));
    h5::set_attribute(places, "units", crs.unit);
  }
  map_attributes_["grid_mapping"] = grid.turned() ? "crs: easting northing" : "crs";
}

void Axes::add_scale(const std::string& name, hid_t type, hsize_t length, const void* values) {
  scales_[name] = h5::write_whole(file_, name, type, {length}, values);
  h5::check(H5DSset_scale(scales_[name], name.c_str()));
}

void Axes::add_map(const std::string& name, const std::string& description, const Matrix<double>& values) const {
  if (values.rows() == 0) return;
  const h5::Extent shape = {static_cast<hsize_t>(values.rows()), static_cast<hsize_t>(values.columns())};
  const h5::Handle dataset = h5::write_whole(file_, name, H5T_NATIVE_DOUBLE, shape, values.values().data());
  h5::set_attribute(dataset, "long_name", description);
  attach(dataset, {"y", "x"});
}

void Axes::add(const std::string& name, std::span<const std::int64_t> values) {
  add_scale(name, H5T_NATIVE_INT64, values.size(), values.data());
}

void Axes::add_named(const std::string& name, std::span<const std::string> names) {
  scales_[name] = h5::write_texts(file_, name, names);
  h5::check(H5DSset_scale(scales_[name], name.c_str()));
}

void Axes::add_counted(const std::string& name, Index length, std::int64_t first) {
  std::vector<std::int64_t> values(length);
  std::iota(values.begin(), values.end(), first);
  add(name, values);
}

void Axes::attach(hid_t dataset, const std::vector<std::string>& names) const {
  for (unsigned axis = 0; axis < names.size(); ++axis) h5::check(H5DSattach_scale(dataset, scale(names[axis]), axis));
  if (names.empty() || names.back() != "x") return;
  for (const auto& [name, text] : map_attributes_) h5::set_attribute(dataset, name, text);
}

void Axes::label(hid_t dataset, std::span<const std::string> labels) {
  std::vector<std::uint8_t> codes(labels.size());
  std::iota(codes.begin(), codes.end(), 0);
  std::string meanings;
  for (std::string word : labels) {
    std::ranges::replace_if(
        word, [](unsigned char letter) { return letter <= ' '; }, '_');
    meanings += (meanings.empty() ? "" : " ") + word;
  }
  h5::set_attribute(dataset, "flag_values", H5T_NATIVE_UINT8, {codes.size()}, codes.data());
  // CF readers then take 255, which marks a cell outside the deposit, as missing. A _FillValue would say so too, but
  // makes xarray turn the codes into floats.
  const std::array<std::uint8_t, 2> valid_range = {0, codes.back()};
  h5::set_attribute(dataset, "valid_range", H5T_NATIVE_UINT8, {2}, valid_range.data());
  h5::set_attribute(dataset, "flag_meanings", meanings);
  h5::set_attribute(dataset, "names", labels);
}

}  // namespace cyclothem
