#pragma once

#include <string>

#include "grid/image.hpp"
#include "grid/raster.hpp"
#include "models/plurigaussian/proportion_curve.hpp"
#include "study/write_study.hpp"
#include "wells/logged_cells.hpp"
#include "wells/outcrops.hpp"
#include "wells/read_wells.hpp"

namespace cyclothem {

/// Gives the bytes to every reader of users' files, and returns how many took them. Refusing them with an InputError is
/// fine; any other exception, and all that a sanitizer sees, is a defect.
inline int feed_readers(const std::string& bytes) {
  int taken = 0;
  const auto attempt = [&](const auto& read) {
    try {
      read(decode_text("input", bytes));
      ++taken;
    } catch (const InputError&) {
      return;
    }
  };
  const Grid grid{{6, 5, 12}, {612000, 5184000, -3}, {10, 10, 0.25}};
  const Vocabulary names{{"a", "b", "c", "d"}, {"none", "crust"}};
  attempt([](const TextFile& file) {
    const std::string written = study_to_yaml(parse_study(file, "/study.yaml"));
    static_cast<void>(defining_values(parse_study({"written", written}, "/study.yaml")));
  });
  for (const bool with_collars : {false, true}) {
    attempt([&](const TextFile& file) {
      Log log;
      WellsSpec spec;
      spec.rename = {{"1", "a"}, {"2", "b"}, {"-9", ""}};
      spec.skip_overlaps = with_collars;
      const Wells wells = parse_wells({&file, 1}, with_collars ? std::optional(file) : std::nullopt, spec, names, log);
      find_logged_cells(wells, Frame(grid), log);
    });
  }
  attempt([&](const TextFile& file) {
    const auto surface = parse_surface(file);
    if (const auto* raster = std::get_if<Raster>(&surface)) static_cast<void>(raster->at(1, 1));
  });
  attempt([&](const TextFile& file) { parse_proportion_curve(file, grid, names.facies); });
  attempt([&](const TextFile& file) {
    Log log;
    parse_outcrops(file, names.facies, log);
  });
  attempt([](const TextFile& file) { parse_image(file, {{2, 1, 2}}, 4); });
  return taken;
}

}  // namespace cyclothem
