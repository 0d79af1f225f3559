#include "commands/project/realization_cells.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <stdexcept>
#include <string>
#include <utility>

#include "core/text.hpp"

namespace cyclothem {

RealizationCells::RealizationCells(const Project& project, Log& log) : project_(project) {
  const Study& study = project.study;
  if (!study.flow) return;
  materials_.emplace(*study.flow, std::ssize(study.facies), study.grid, log);
  Log silent;  // The commands that use them warn of those that lie outside.
  measured_ = locate_measurements(*study.flow, project.setting.frame, silent);
}

std::vector<MeasuredMaterial> RealizationCells::measured_materials(const CodeSource& codes) const {
  const Tiling tiling(project_.study.grid);
  std::vector<MeasuredMaterial> all;
  std::vector<std::uint8_t> facies;
  std::vector<std::uint8_t> overprints;
  Tile tile;
  for (const MeasuredCell& cell : measured_) {
    if (all.empty() || !tile.holds(cell.column)) {
      tile = tiling[tiling.number_of(cell.column)];
      facies = codes("facies", tile);
      overprints = codes("diagenesis", tile);
    }
    const Index at = cell.k * tile.columns() + tile.offset(cell.column);
    all.push_back({cell, facies[at], overprints.empty() ? std::uint8_t{0} : overprints[at]});
  }
  return all;
}

Index RealizationCells::unused_measurements(const CodeSource& codes) const {
  return std::ranges::count_if(measured_materials(codes),
                               [&](const MeasuredMaterial& one) { return !materials_->uses(one); });
}

void RealizationCells::warn_of_unused(Index unused, Index realizations, Log& log) const {
  if (unused == 0) return;
  log.warn(fmt::format(
      "a measured conductivity is not used where the facies in its cell has a fixed one: in {} of {} cases, "
      "of {} in {}. Give that facies a median, log10_sd and covariance, or log the tested interval as a well",
      unused, measurements() * realizations, counted(measurements(), "measurement"),
      counted(realizations, "realization")));
}

void RealizationCells::draw(std::int64_t number, const CodeSource& codes, const Communicator& group) {
  if (!materials_) throw std::logic_error("the study has no flow");
  drawn_.reset();
  std::vector<MeasuredMaterial> measured;
  group.together([&] { measured = measured_materials(codes); });
  materials_->draw(project_.realization_stream(number).child("conductivity"), measured, group);
  drawn_ = number;
}

Properties RealizationCells::properties(std::int64_t number, const Tile& area, const CodeSource& codes) {
  if (drawn_ != number) draw(number, codes, Communicator());
  return materials_->on(area, codes("facies", area), codes("diagenesis", area));
}

ExportedGrid RealizationCells::whole(std::int64_t number, const CodeSource& codes) {
  static const std::map<std::string, std::string> keywords = {
      {"facies", "FACIES"}, {"diagenesis", "DIAGEN"}, {"unit", "UNITNUM"}};
  const Tile area{0, 0, project_.study.grid.nx(), project_.study.grid.ny()};
  ExportedGrid cells{project_.setting.frame, fmt::format("realization {} by cyclothem", number)};
  std::map<std::string, std::vector<std::uint8_t>, std::less<>> read;
  for (const Variable& variable : project_.model->variables()) {
    if (!variable.categorical()) continue;
    const std::vector<std::uint8_t>& values = read[variable.name] = codes(variable.name, area);
    cells.arrays.push_back(code_array(variable.name, keywords.at(variable.name), values, variable.labels));
  }
  if (!project_.study.flow) return cells;
  Properties own = properties(number, area, [&](std::string_view variable, const Tile& part) {
    const auto found = read.find(variable);
    return found != read.end() && part.columns() == area.columns() ? found->second : codes(variable, part);
  });
  for (int axis = 0; axis < 3; ++axis) {
    cells.arrays.push_back({fmt::format("conductivity_{}", "xyz"[axis]), fmt::format("PERM{}", "XYZ"[axis]),
                            CellArray::Kind::conductivity, std::move(own.conductivity[axis])});
  }
  if (project_.study.flow->has_porosity())
    cells.arrays.push_back({"porosity", "PORO", CellArray::Kind::other, std::move(own.porosity)});
  return cells;
}

Exporter make_exporter(const Project& project, ExportFormat format, const std::optional<OntoSpec>& onto, Log& log) {
  const std::optional<FlowSpec>& flow = project.study.flow;
  if (is_for_simulator(format) && !flow) {
    log.warn(fmt::format("the study has no flow.conductivity, so {}; --set can add one",
                         format == ExportFormat::modflow && !onto ? "the models lack their NPF package"
                                                                  : "the files have the facies alone"));
  } else if (format == ExportFormat::eclipse && !flow->has_porosity()) {
    log.warn("the study has no flow.porosity, so properties.inc lacks PORO; --set can add one");
  }
  if (!onto) return Exporter(format);
  Exporter::FillValues fill;
  if (flow && onto->fill) {
    const MaterialSpec& material = flow->materials[*onto->fill];
    fill = {material.conductivity.value_or(Point{}), material.porosity.value_or(0)};
  }
  return {format, *onto, fill, project.setting.frame, log};
}

}  // namespace cyclothem
