#pragma once

#include <functional>
#include <map>
#include <string>

#include "core/text.hpp"
#include "fuzz/grid_readers.hpp"
#include "grid/image.hpp"
#include "grid/outline.hpp"
#include "grid/point_table.hpp"
#include "grid/raster.hpp"
#include "grid/soundings.hpp"
#include "regrid/binary_grid_file.hpp"
#include "regrid/corner_point.hpp"
#include "wells/formats/ags.hpp"
#include "wells/formats/gef.hpp"
#include "wells/formats/gslib.hpp"
#include "wells/formats/las.hpp"
#include "wells/formats/rms.hpp"
#include "wells/logged_cells.hpp"
#include "wells/outcrops.hpp"
#include "wells/read_wells.hpp"

namespace cyclothem {

/// Gives bytes to one parser of users' files. Refusing them with an InputError is fine; any other exception, and all
/// that a sanitizer sees, is a defect.
using FuzzedReader = std::function<void(const std::string&)>;
using FuzzedReaders = std::map<std::string, FuzzedReader>;

inline const Grid fuzzed_grid{{6, 5, 12}, {612000, 5184000, -3}, {10, 10, 0.25}};
inline const Vocabulary fuzzed_names{{"a", "b", "c", "d"}, {"none", "crust"}};

inline bool is_taken(const FuzzedReader& reader, const std::string& bytes) {
  try {
    reader(bytes);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

/// Reads logs, collars and surveys, with a form feed between them, down to the cells that they condition.
inline void feed_wells(const TextFile& file, bool with_keywords) {
  const std::vector<std::string_view> parts = split(file.text, '\f');
  const auto part = [&](std::size_t n) {
    return n < parts.size() ? std::optional(TextFile{"input", std::string(parts[n])}) : std::nullopt;
  };
  WellsSpec spec;
  spec.rename = {{"1", "a"}, {"2", "b"}, {"-9", ""}};
  spec.grid_crs = "EPSG:4326";  // So that degrees are read, and need no projection.
  spec.skip_overlaps = with_keywords;
  if (with_keywords) spec.keywords = {{"a", {"sand", "made ground"}}, {"b", {"clay", "Ks1"}}};
  if (file.text.find("28992") != std::string::npos || file.text.find("31000") != std::string::npos) spec.grid_crs = "";
  Log log;
  const TextFile logs = part(0).value();
  find_logged_cells(parse_wells({&logs, 1}, part(1), spec, fuzzed_names, log, part(2)), Frame(fuzzed_grid), log);
}

/// The reader of one format of wells. It refuses the others, so that a fuzzer spends its time within this one.
inline FuzzedReader wells_in_format(bool (*is_format)(const Lines&), bool with_keywords) {
  return [=](const std::string& bytes) {
    const TextFile file = decode_text("input", bytes);
    if (!is_format(split(file.text, '\n'))) throw InputError("another format");
    feed_wells(file, with_keywords);
  };
}

inline bool is_delimited(const Lines& lines) {
  return !is_ags(lines) && !is_gef(lines) && !is_las(lines) && !is_rms(lines) && !is_gslib(lines);
}

/// The parsers of data files, by the names that jobs/fuzz.sh takes.
inline FuzzedReaders file_readers() {
  const auto text = [](const std::string& bytes) { return decode_text("input", bytes); };
  return {
      {"ags", wells_in_format(is_ags, true)},
      {"gef", wells_in_format(is_gef, true)},
      {"las", wells_in_format(is_las, false)},
      {"rms", wells_in_format(is_rms, false)},
      {"gslib", wells_in_format(is_gslib, false)},
      {"table",
       [=](const std::string& bytes) {
         if (bytes.find('\f') != std::string::npos) throw InputError("these are several tables");
         wells_in_format(is_delimited, false)(bytes);
       }},
      {"surveys",
       [=](const std::string& bytes) {
         if (bytes.find('\f') == std::string::npos) throw InputError("these are logs alone");
         wells_in_format(is_delimited, true)(bytes);
       }},
      {"outcrops",
       [=](const std::string& bytes) {
         Log log;
         parse_outcrops(text(bytes), fuzzed_names.facies, log);
       }},
      {"raster",
       [=](const std::string& bytes) {
         const std::optional<Raster> raster = parse_ascii_raster(text(bytes));
         if (!raster) throw InputError("another format");
         static_cast<void>(raster->at(1, 1));
       }},
      {"points",
       [=](const std::string& bytes) {
         columns_within(outline_through(parse_outline_points(text(bytes)).points), {{6, 5, 1}});
         parse_surface_points(text(bytes));
         if (const std::optional<PointTable> table = parse_valued_points(text(bytes)))
           interpolate_soundings(table->points, table->values, Frame(Grid{{6, 5, 4}}));
       }},
      {"image",
       [=](const std::string& bytes) {
         parse_image(text(bytes), {{2, 1, 2}}, 4);
       }},
      {"grb",
       [](const std::string& bytes) { upscale_onto_fuzzed(*parse_binary_grid_file("input", bytes), bytes.size()); }},
      {"grdecl", [=](const std::string& bytes) {
         const TextFile file = text(bytes);  // It is also what each INCLUDE gets.
         upscale_onto_fuzzed(*parse_corner_point_grid(
                                 file, [&](const std::string&) { return TextFile(file); }, 50),
                             bytes.size());
       }}};
}

}  // namespace cyclothem
