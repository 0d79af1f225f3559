#include "geo/gdal.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <array>
#include <atomic>
#include <cstdlib>
#include <mutex>
#include <utility>

namespace cyclothem::gdal {
namespace {

struct Library {
  void* handle = nullptr;
  std::string failure;
};

/// The name without a number comes only with the headers' package. Number 30 is GDAL 3.4, and each release adds one.
Library load_library() {
  std::vector<std::string> names = {"libgdal.so"};
  for (int number = 60; number >= 30; --number) names.push_back(fmt::format("libgdal.so.{}", number));
  if (const char* chosen = std::getenv("CYCLOTHEM_GDAL"); chosen != nullptr && *chosen != 0) names = {chosen};
  Library loaded;
  for (const std::string& name : names) {
    loaded.handle = dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL);
    if (loaded.handle != nullptr) break;
    const std::string reason = dlerror();
    if (loaded.failure.empty() || !reason.starts_with(name)) loaded.failure = reason;  // Best, what a found one lacks.
  }
  return loaded;
}

const Library& library() {
  static const Library loaded = load_library();
  return loaded;
}

/// GDALAllRegister would add drivers that open whatever a file names, such as VRT. A build of GDAL may lack some.
void register_drivers() {
  for (const char* name :
       {"GDALRegister_GTiff", "GDALRegister_GSAG", "GDALRegister_GSBG", "GDALRegister_GS7BG", "GDALRegister_ZMap",
        "RegisterOGRXLSX", "RegisterOGRODS", "RegisterOGRGeoJSON", "RegisterOGRShape", "RegisterOGRGeoPackage"}) {
    if (void* address = dlsym(library().handle, name)) reinterpret_cast<void (*)()>(address)();
  }
  Function<void(int)>("OSRSetPROJEnableNetwork")(0);
}

constexpr std::array<std::pair<Text, Text>, 12> session_options = {{
    {"GDAL_PAM_ENABLED", "NO"},  // No .aux.xml is read or written.
    {"SPATIALITE_LOAD", "NO"},   // Its virtual tables would let a GeoPackage name other files.
    {"OGR_SQLITE_STATIC_VIRTUAL_OGR", "NO"},
    {"OGR_SQLITE_LOAD_EXTENSIONS", ""},
    {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
    {"ZMAP_PIXEL_IS_POINT", "TRUE"},   // The extent in the header is that of the nodes.
    {"GTIFF_REPORT_COMPD_CS", "YES"},  // With it comes the unit of the elevations.
    {"SHAPE_RESTORE_SHX", "YES"},
    {"OGR_XLSX_HEADERS", "DISABLE"},  // We find the header, and read the numbers, as in any table.
    {"OGR_XLSX_FIELD_TYPES", "STRING"},
    {"OGR_ODS_HEADERS", "DISABLE"},
    {"OGR_ODS_FIELD_TYPES", "STRING"},
}};

Function<void(Text, Text)> set_option{"CPLSetThreadLocalConfigOption"};

thread_local std::string first_failure;
thread_local int open_sessions = 0;

void keep_failure(int level, int /*number*/, Text message) {
  constexpr int failure = 3;  // CE_Failure
  if (level >= failure && first_failure.empty()) first_failure = std::string_view(message).substr(0, 300);
}

/// Stands in for every download, such as of a GeoJSON's linked system. It returns a CPLHTTPResult that is empty but for
/// its first member, the status.
void* refuse_download(Text /*url*/, TextList /*options*/, void* /*progress*/, void* /*progress_data*/, void* /*write*/,
                      void* /*write_data*/, void* /*own_data*/) {
  constexpr std::size_t ample_bytes = 512;  // Several times the result's size in any version, so none reads past it.
  void* result = Function<void*(std::size_t, std::size_t)>("CPLCalloc")(1, ample_bytes);
  *static_cast<int*>(result) = 1;
  first_failure = "it refers to an address on a network, which is never opened";
  return result;
}

}  // namespace

bool installed() { return library().handle != nullptr; }

void* find_symbol(const char* name) {
  void* address = installed() ? dlsym(library().handle, name) : nullptr;
  if (address == nullptr) throw InputError(fmt::format("the GDAL library lacks {}; it must be 3.4 or later", name));
  return address;
}

Session::Session(Location where, std::string_view need) : where_(std::move(where)) {
  if (!installed()) {
    throw InputError(where_,
                     fmt::format("{} needs the GDAL library, which was not found ({}). Install it (libgdal32 on "
                                 "Debian 12), load its module, or set CYCLOTHEM_GDAL to its path",
                                 need, library().failure));
  }
  static std::once_flag registered;
  std::call_once(registered, register_drivers);
  first_failure.clear();
  if (open_sessions++ > 0) return;
  Function<void(decltype(&keep_failure))>("CPLPushErrorHandler")(keep_failure);
  Function<int(decltype(&refuse_download), void*)>("CPLHTTPPushFetchCallback")(refuse_download, nullptr);
  for (const auto& [key, value] : session_options) set_option(key, value);
}

Session::~Session() {
  if (--open_sessions > 0) return;
  for (const auto& option : session_options) set_option(option.first, nullptr);
  Function<int()>("CPLHTTPPopFetchCallback")();
  Function<void()>("CPLPopErrorHandler")();
}

void Session::fail(const std::string& message) const {
  throw InputError(where_, first_failure.empty() ? message : fmt::format("{} ({})", message, first_failure));
}

void Session::check(const std::string& message) const {
  if (!first_failure.empty()) fail(message);
}

Owned Session::open(const std::string& path, Text driver, const std::vector<std::string>& siblings) const {
  if (driver_named(driver) == nullptr) fail(fmt::format("this GDAL was built without its {} driver", driver));
  const std::array<Text, 2> drivers = {driver, nullptr};
  std::vector<Text> names(siblings.size() + 1);
  for (std::size_t n = 0; n < siblings.size(); ++n) names[n] = siblings[n].c_str();
  static Function<Handle(Text, unsigned, TextList, TextList, TextList)> open_dataset{"GDALOpenEx"};
  Owned dataset(open_dataset(path.c_str(), 0, drivers.data(), nullptr, siblings.empty() ? nullptr : names.data()),
                [](Handle handle) { close_dataset(handle); });
  if (!dataset) fail(fmt::format("the file looks like {}, but is damaged or cut short", driver));
  return dataset;
}

MemoryFolder::MemoryFolder() {
  static std::atomic<int> made = 0;  // GDAL remembers an archive's contents by its path.
  path_ = fmt::format("/vsimem/cyclothem-{}", ++made);
}

MemoryFolder::~MemoryFolder() {
  char** names = list_folder(path_.c_str());
  for (char** name = names; name != nullptr && *name != nullptr; ++name)
    Function<int(Text)>("VSIUnlink")(path_of(*name).c_str());
  free_list(names);
}

std::string MemoryFolder::add(std::string_view name, std::string bytes) {
  std::string& kept = *contents_.emplace_back(std::make_unique<std::string>(std::move(bytes)));
  std::string path = path_of(name);
  close_file(Function<Handle(Text, char*, std::uint64_t, int)>("VSIFileFromMemBuffer")(path.c_str(), kept.data(),
                                                                                       kept.size(), 0));
  return path;
}

Owned take_feature(Handle layer) {
  return {next_feature(layer), [](Handle feature) { destroy_feature(feature); }};
}

std::string wkt_of(Handle system) {
  if (system == nullptr || is_local(system) != 0) return "";
  char* text = nullptr;
  const std::array<Text, 2> options = {"FORMAT=WKT2_2019", nullptr};
  system_to_wkt(system, &text, options.data());
  std::string wkt = text == nullptr ? "" : text;
  free_memory(text);
  return wkt;
}

}  // namespace cyclothem::gdal
