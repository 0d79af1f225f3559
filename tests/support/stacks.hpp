#pragma once

#include <fmt/format.h>

#include "support/studies.hpp"

namespace cyclothem {

/// It has six tiles.
constexpr const char* stack_study = R"(seed: 3
realizations: 3
save: [surfaces, regions]
grid: {cells: [130, 50, 40], spacing: [0.5, 0.5, 0.25]}
facies: [a, b, c, d]
model:
  type: surfaces
  count: 30
  covariance: {type: cubic, range: [25, 18], variance: 1}
  erosion: 0.2
  alpha: 0.7
  proportions: {a: 0.4, b: 0.3, c: 0.2, d: 0.1}
)";

/// The logs of some columns of one realization, a row for each cell.
inline std::string drill(Case& study, const std::vector<Index>& columns, std::vector<std::string> settings = {}) {
  settings.emplace_back("seed=99");
  const auto project = study.load(settings);
  const Grid& grid = project->study.grid;
  std::string wells = "well,x,y,z_top,z_base,facies,unit\n";
  for_realizations(*project, 1, [&](TileValues& values) {
    for (const Index column : columns) {
      for (Index k = 0, at = column; k < grid.nz(); ++k, at += grid.columns()) {
        const std::string unit =
            values.codes("unit").empty() ? "" : project->setting.names.units[values.codes("unit")[at]];
        wells += fmt::format("W{},{},{},{},{},{},{}\n", column, grid.centre(0, column % grid.nx()),
                             grid.centre(1, column / grid.nx()), grid.centre(2, k) + grid.spacing[2] / 2,
                             grid.centre(2, k) - grid.spacing[2] / 2, project->study.facies[values.codes("facies")[at]],
                             unit);
      }
    }
  });
  return "wells.file=" + write_file(study.folder / "drilled.csv", wells).string();
}

constexpr const char* three_units = R"(model={type: hierarchy, units: [
  {name: lower, top: {mean: 3, covariance: &c {type: cubic, range: [50, 50], variance: 1}, contact: onlap},
   model: {type: surfaces, count: 8, covariance: *c, proportions: {a: 0.5, b: 0.5}}},
  {name: middle, top: {mean: 5, covariance: *c, contact: erode}, model: {type: uniform, facies: c}},
  {name: upper, model: {type: hierarchy, units: [
    {name: inner, top: {mean: 8, covariance: *c}, model: {type: plurigaussian, rule: {z1: [a, d]}, proportions: {a: 0.3, d: 0.7},
     fields: [&f {covariance: {type: exponential, scale: [15, 15, 1]}}, *f], diagenesis: {field: 2, high: {crust: {d: 0.5}}}}},
    {name: cap, model: {type: uniform, facies: b}}]}}]})";

}  // namespace cyclothem
