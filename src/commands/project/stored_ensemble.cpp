#include "commands/project/stored_ensemble.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>

#include "store/records.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

/// The root's, since fingerprints of computed values could differ between two kinds of node.
std::int64_t common_identity(const Project& project, const Communicator& ranks) {
  std::vector<std::int64_t> identity;
  ranks.on_root([&] { identity = {Manifest{.definition = project.definition()}.identity()}; });
  ranks.broadcast(identity);
  return identity.front();
}

}  // namespace

StoredEnsemble::StoredEnsemble(const Project& project, FolderPaths paths, const Communicator& ranks, Log& log)
    : project_(project),
      paths_(std::move(paths)),
      layout_{project.setting.frame, project.model->variables(), common_identity(project, ranks)} {
  const auto open = [&] {
    if (!reader_) reader_ = std::make_unique<EnsembleReader>(paths_.ensemble(), layout_);
    numbers_ = own_numbers_ = reader_->numbers();
  };
  ranks.on_root(open);
  ranks.together([&] {
    open();
    if (project.study.flow)
      materials_.emplace(*project.study.flow, std::ssize(project.study.facies), project.study.grid, log);
  });
  ranks.broadcast(numbers_);
}

std::vector<std::uint8_t> StoredEnsemble::codes(std::string_view variable, std::int64_t number,
                                                const Tile& area) const {
  const auto found = std::ranges::find(layout_.variables, variable, &Variable::name);
  if (found == layout_.variables.end()) return {};
  const auto position = std::ranges::lower_bound(own_numbers_, number);
  if (position == own_numbers_.end() || *position != number)
    throw std::runtime_error("a run replaced the ensemble just now; try again");
  std::vector<std::uint8_t> values(project_.study.grid.nz() * area.columns());
  reader_->read(*found, position - own_numbers_.begin(), area, values);
  return values;
}

Properties StoredEnsemble::properties(std::int64_t number, const Tile& area) {
  if (!materials_) throw std::logic_error("the study has no flow");
  materials_->draw(project_.realization_stream(number).child("conductivity"));
  return materials_->on(area, codes("facies", number, area), codes("diagenesis", number, area));
}

ExportedGrid StoredEnsemble::whole(std::int64_t number) {
  static const std::map<std::string, std::string> keywords = {
      {"facies", "FACIES"}, {"diagenesis", "DIAGEN"}, {"unit", "UNITNUM"}};
  const Tile area{0, 0, project_.study.grid.nx(), project_.study.grid.ny()};
  ExportedGrid cells{layout_.frame, fmt::format("realization {} by cyclothem", number)};
  for (const Variable& variable : layout_.variables) {
    if (!variable.categorical()) continue;
    const std::vector<std::uint8_t> values = codes(variable.name, number, area);
    cells.arrays.push_back({variable.name,
                            keywords.at(variable.name),
                            CellArray::Kind::codes,
                            {values.begin(), values.end()},
                            variable.labels});
  }
  if (!project_.study.flow) return cells;
  const bool porous = project_.study.flow->has_porosity();
  Properties own = properties(number, area);
  for (int axis = 0; axis < 3; ++axis) {
    cells.arrays.push_back({fmt::format("conductivity_{}", "xyz"[axis]), fmt::format("PERM{}", "XYZ"[axis]),
                            CellArray::Kind::conductivity, std::move(own.conductivity[axis])});
  }
  if (porous) cells.arrays.push_back({"porosity", "PORO", CellArray::Kind::other, std::move(own.porosity)});
  return cells;
}

SolvedFlow solved_flow(const FolderPaths& paths) {
  try {
    const RecordReader file(paths.flow());
    return {file.text("flow"), file.text("study_flow")};
  } catch (const std::runtime_error&) {
    return {};
  }
}

std::string flow_of_stored_study(const FolderPaths& paths) {
  const std::optional<FlowSpec> flow = read_study(paths.study()).flow;
  return flow ? flow_to_yaml(*flow) : "none";
}

std::unique_ptr<Project> load_folder_with_flow(const FolderPaths& paths, std::vector<Override> overrides,
                                               const Communicator& ranks) {
  std::string flow;
  ranks.on_root([&] {
    const SolvedFlow solved = solved_flow(paths);
    if (!solved.flow.empty() && solved.study_flow == flow_of_stored_study(paths)) flow = solved.flow;
  });
  ranks.broadcast(flow);
  if (!flow.empty()) overrides.insert(overrides.begin(), {"flow=" + flow, paths.flow().string()});
  return load_stored_project(paths, overrides, ranks);
}

}  // namespace cyclothem
