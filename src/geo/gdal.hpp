#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"

/// The part of GDAL's C interface that we use, for this folder alone.
///
/// GDAL brings a hundred libraries with it, PROJ among them, and loading them takes longer than a small run. So it is
/// loaded when a file first needs it, and the build needs neither it nor its headers. Its C functions keep their
/// signatures from release to release; those below are all in GDAL 3.4.
namespace cyclothem::gdal {

/// Whether the library can be loaded: from $CYCLOTHEM_GDAL if that is set, and else from the loader's paths.
bool installed();

/// Throws an InputError if the library has no such function.
void* find_symbol(const char* name);

/// A function of the library, which is looked up at its first call. Calls require a `Session`.
template <class Signature>
class Function;

template <class Result, class... Arguments>
class Function<Result(Arguments...)> {
 public:
  explicit constexpr Function(const char* name) : name_(name) {}

  Result operator()(Arguments... arguments) {
    if (address_ == nullptr) address_ = reinterpret_cast<Result (*)(Arguments...)>(find_symbol(name_));
    return address_(arguments...);
  }

 private:
  const char* name_;
  Result (*address_)(Arguments...) = nullptr;
};

/// Owns a handle of the library.
using Owned = std::unique_ptr<void, void (*)(void*)>;
using Handle = void*;
using Text = const char*;
using TextList = const char* const*;

/// While it lives GDAL prints nothing, fetches nothing from a network, and looks for no files beside those given.
class Session {
 public:
  /// Throws an InputError at `where` if GDAL is missing. `need` is what needs it, such as "a GeoTIFF".
  Session(Location where, std::string_view need);
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Throws an InputError with the message, and with GDAL's own reason if it gave one.
  [[noreturn]] void fail(const std::string& message) const;

  /// The same, but only if GDAL has reported a failure. Its drivers often do so and go on with a part of the file.
  void check(const std::string& message) const;

  /// Opens a dataset with one driver only, which sees no other files than the `siblings` in its folder.
  [[nodiscard]] Owned open(const std::string& path, Text driver, const std::vector<std::string>& siblings = {}) const;

 private:
  Location where_;
};

/// A folder in GDAL's memory. A driver that reads a file there finds nothing beside it but what we put there.
class MemoryFolder {
 public:
  MemoryFolder();
  ~MemoryFolder();
  MemoryFolder(const MemoryFolder&) = delete;
  MemoryFolder& operator=(const MemoryFolder&) = delete;

  [[nodiscard]] std::string path_of(std::string_view name) const { return path_ + "/" + std::string(name); }

  /// Returns the file's path.
  std::string add(std::string_view name, std::string bytes);

 private:
  std::string path_;
  std::vector<std::unique_ptr<std::string>> contents_;
};

constexpr int float32 = 6;  ///< Values of GDALDataType.
constexpr int float64 = 7;
constexpr int byte = 1;
constexpr int read_access = 0;  ///< Values of GDALRWFlag.
constexpr int write_access = 1;

inline Function<void(void*)> free_memory{"VSIFree"};
inline Function<void(char**)> free_list{"CSLDestroy"};
inline Function<char**(Text)> list_folder{"VSIReadDirRecursive"};
inline Function<Handle(Text, Text)> open_file{"VSIFOpenL"};
inline Function<std::size_t(void*, std::size_t, std::size_t, Handle)> read_file{"VSIFReadL"};
inline Function<int(Handle)> close_file{"VSIFCloseL"};
inline Function<char*(Text, std::uint64_t*, int)> memory_of_file{"VSIGetMemFileBuffer"};

inline Function<Handle(Text)> driver_named{"GDALGetDriverByName"};
inline Function<Handle(Handle, Text, int, int, int, int, TextList)> create_raster{"GDALCreate"};
inline Function<void(Handle)> close_dataset{"GDALClose"};
inline Function<int(Handle)> raster_width{"GDALGetRasterXSize"};
inline Function<int(Handle)> raster_height{"GDALGetRasterYSize"};
inline Function<int(Handle)> band_count{"GDALGetRasterCount"};
inline Function<Handle(Handle, int)> band_at{"GDALGetRasterBand"};
inline Function<int(Handle, double*)> get_geotransform{"GDALGetGeoTransform"};
inline Function<int(Handle, double*)> set_geotransform{"GDALSetGeoTransform"};
inline Function<int(double*, double*)> invert_geotransform{"GDALInvGeoTransform"};
inline Function<Handle(Handle)> raster_system{"GDALGetSpatialRef"};
inline Function<int(Handle, Text)> set_raster_system{"GDALSetProjection"};
inline Function<int(Handle, int, int, int, int, int, void*, int, int, int, int, int)> raster_io{"GDALRasterIO"};
inline Function<void(Handle, int*, int*)> block_size{"GDALGetBlockSize"};
inline Function<Handle(Handle)> mask_band{"GDALGetMaskBand"};
inline Function<int(Handle)> colour_meaning{"GDALGetRasterColorInterpretation"};
inline Function<double(Handle, int*)> band_scale{"GDALGetRasterScale"};
inline Function<double(Handle, int*)> band_offset{"GDALGetRasterOffset"};
inline Function<Text(Handle)> band_unit{"GDALGetRasterUnitType"};
inline Function<int(Handle, double)> set_no_data{"GDALSetRasterNoDataValue"};
inline Function<void(Handle, Text)> set_description{"GDALSetDescription"};

inline Function<int(Handle)> layer_count{"GDALDatasetGetLayerCount"};
inline Function<Handle(Handle, int)> layer_at{"GDALDatasetGetLayer"};
inline Function<Text(Handle)> layer_name{"OGR_L_GetName"};
inline Function<Handle(Handle)> layer_system{"OGR_L_GetSpatialRef"};
inline Function<Handle(Handle)> next_feature{"OGR_L_GetNextFeature"};
inline Function<void(Handle)> destroy_feature{"OGR_F_Destroy"};
inline Function<std::int64_t(Handle)> feature_number{"OGR_F_GetFID"};
inline Function<int(Handle)> field_count{"OGR_F_GetFieldCount"};
inline Function<Text(Handle, int)> field_text{"OGR_F_GetFieldAsString"};
inline Function<Handle(Handle)> feature_geometry{"OGR_F_GetGeometryRef"};
inline Function<Handle(Handle, double, TextList)> without_curves{"OGR_G_GetLinearGeometry"};
inline Function<void(Handle)> destroy_geometry{"OGR_G_DestroyGeometry"};
inline Function<Text(Handle)> geometry_name{"OGR_G_GetGeometryName"};
inline Function<int(Handle)> part_count{"OGR_G_GetGeometryCount"};
inline Function<Handle(Handle, int)> part_at{"OGR_G_GetGeometryRef"};
inline Function<int(Handle)> vertex_count{"OGR_G_GetPointCount"};
inline Function<double(Handle, int)> vertex_x{"OGR_G_GetX"};
inline Function<double(Handle, int)> vertex_y{"OGR_G_GetY"};

inline Function<Handle(Text)> new_system{"OSRNewSpatialReference"};
inline Function<void(Handle)> release_system{"OSRRelease"};
inline Function<int(Handle, Text)> system_from_text{"OSRSetFromUserInput"};
inline Function<int(Handle, char**)> system_from_wkt{"OSRImportFromWkt"};
inline Function<int(Handle, char**)> system_from_esri{"OSRImportFromESRI"};
inline Function<int(Handle, Text)> system_from_proj{"OSRImportFromProj4"};
inline Function<int(Handle, char**, TextList)> system_to_wkt{"OSRExportToWktEx"};
inline Function<void(Handle, int)> set_axis_order{"OSRSetAxisMappingStrategy"};
inline Function<int(Handle)> is_geographic{"OSRIsGeographic"};
inline Function<int(Handle)> is_projected{"OSRIsProjected"};
inline Function<int(Handle)> is_local{"OSRIsLocal"};
inline Function<int(Handle, Handle)> same_system{"OSRIsSame"};
inline Function<Text(Handle, Text, int)> system_attribute{"OSRGetAttrValue"};
inline Function<double(Handle, Text, double, int*)> degree_parameter{"OSRGetNormProjParm"};
inline Function<double(Handle, Text, double, int*)> plain_parameter{"OSRGetProjParm"};
inline Function<double(Handle, char**)> metres_a_unit{"OSRGetLinearUnits"};
inline Function<double(Handle, char**)> prime_meridian{"OSRGetPrimeMeridian"};
inline Function<double(Handle, int*)> semi_major_axis{"OSRGetSemiMajor"};
inline Function<double(Handle, int*)> inverse_flattening{"OSRGetInvFlattening"};
inline Function<Handle(Handle, Handle)> new_transformation{"OCTNewCoordinateTransformation"};
inline Function<void(Handle)> destroy_transformation{"OCTDestroyCoordinateTransformation"};
inline Function<int(Handle, int, double*, double*, double*, int*)> transform{"OCTTransformEx"};

/// The next feature of a layer, or null.
Owned take_feature(Handle layer);

/// The WKT of a system. Empty for null, and for a local system, which no projection reaches.
std::string wkt_of(Handle system);

}  // namespace cyclothem::gdal
