#include "study/write_study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <vector>

#include "study/directions.hpp"
#include "study/study_yaml.hpp"

namespace cyclothem {

std::string study_to_yaml(Study study) { return study_keys(study).write().yaml(); }

std::string flow_to_yaml(FlowSpec spec, const Grid& grid) {
  spec.measurements_file.clear();
  return directions_into_world(flow_keys(spec, {}, {}, {}).write(), grid).yaml();
}

std::string data_to_yaml(const std::vector<std::string>& facies, WellsSpec wells) {
  return Value::map({{"crs", wells.grid_crs.empty() ? Value() : wells.grid_crs},
                     {"facies", facies},
                     {"wells", wells_keys(wells, {}).write()}})
      .yaml();
}

std::map<std::string, std::string> defining_values(Study study) {
  study.colours.clear();
  study.wells.reset();
  study.fit = {};
  study.flow.reset();
  study.hooks.clear();
  for (std::filesystem::path* file : study.input_files()) *file = "a file";
  std::map<std::string, std::string> values = study_keys(study).write().flattened();
  values.erase("realizations");
  values.erase("output");
  if (const auto names = study.model->overprint_names(); !names.empty())
    values["model.diagenesis"] = fmt::format("{}", fmt::join(names, ", "));
  return values;
}

}  // namespace cyclothem
