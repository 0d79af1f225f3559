#include "commands/project/stored_ensemble.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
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
  reader_ = std::make_unique<EnsembleReader>(paths_, layout_, ranks);
  numbers_ = own_numbers_ = reader_->numbers();
  ranks.together([&] { cells_ = std::make_unique<RealizationCells>(project, log); });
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

void StoredEnsemble::require_same_on_all_ranks(const Communicator& ranks) const {
  if (ranks.any(own_numbers_ != numbers_)) throw std::runtime_error("a run replaced the ensemble just now; try again");
}

CodeSource StoredEnsemble::codes_of(std::int64_t number) const {
  return [this, number](std::string_view variable, const Tile& area) { return codes(variable, number, area); };
}

void StoredEnsemble::draw_properties(std::int64_t number, const Communicator& group) {
  cells_->draw(number, codes_of(number), group);
}

Properties StoredEnsemble::properties(std::int64_t number, const Tile& area) {
  return cells_->properties(number, area, codes_of(number));
}

ExportedGrid StoredEnsemble::whole(std::int64_t number) { return cells_->whole(number, codes_of(number)); }

void StoredEnsemble::review_measurements(std::span<const std::int64_t> numbers, const Communicator& ranks,
                                         Log& log) const {
  const std::optional<FlowSpec>& flow = project_.study.flow;
  if (!flow || cells_->measurements() == 0) return;
  std::array<std::int64_t, 1> unused{};
  ranks.together([&] {
    for (Index n = ranks.rank(); n < std::ssize(numbers); n += ranks.size())
      unused[0] += cells_->unused_measurements(codes_of(numbers[n]));
  });
  ranks.sum(unused);
  cells_->warn_of_unused(unused[0], std::ssize(numbers), log);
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
  const Study study = read_study(paths.study());
  return study.flow ? flow_to_yaml(*study.flow, study.grid) : "none";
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
