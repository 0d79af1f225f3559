#pragma once

#include <string>

#include "export/field_files.hpp"
#include "flow/measurements.hpp"
#include "fuzz/file_readers.hpp"
#include "inference/pair_table.hpp"
#include "models/plurigaussian/proportion_curve.hpp"
#include "study/write_study.hpp"

namespace cyclothem {

/// The parsers that bring the models with them, and so take long to build under sanitizers.
inline FuzzedReaders study_readers() {
  return {{"study",
           [](const std::string& bytes) {
             const std::string written = study_to_yaml(parse_study(decode_text("input", bytes), "/study.yaml"));
             static_cast<void>(defining_values(parse_study({"written", written}, "/study.yaml")));
           }},
          {"field",
           [](const std::string& bytes) {
             const ExportFormat format = bytes.starts_with('Z') ? ExportFormat::grdecl : ExportFormat::gslib;
             parse_field_file(decode_text("input", bytes), 0, format, Grid{.cells = {2, 2, 2}});
           }},
          {"measurements", [](const std::string& bytes) { parse_measurements(decode_text("input", bytes)); }},
          {"pairs",
           [](const std::string& bytes) {
             parse_pair_table(decode_text("input", bytes), fuzzed_grid, fuzzed_names.facies);
           }},
          {"curve", [](const std::string& bytes) {
             parse_proportion_curve(decode_text("input", bytes), fuzzed_grid, fuzzed_names.facies);
           }}};
}

}  // namespace cyclothem
