#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "commands/project/realization_cells.hpp"
#include "store/ensemble_reader.hpp"

namespace cyclothem {

/// The realizations in a project's folder, with the properties that its `flow` gives them.
class StoredEnsemble {
 public:
  /// All ranks see at least the realizations that the root does, even while a shard adds more. Collective.
  StoredEnsemble(const Project& project, FolderPaths paths, const Communicator& ranks, Log& log);

  [[nodiscard]] const Project& project() const { return project_; }
  [[nodiscard]] const FolderPaths& paths() const { return paths_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const EnsembleReader& reader() const { return *reader_; }
  /// Ascending.
  [[nodiscard]] const std::vector<std::int64_t>& numbers() const { return numbers_; }
  /// For work that shares out the reader's positions, and so needs one file on all ranks. Collective.
  void require_same_on_all_ranks(const Communicator& ranks) const;

  /// [z, column]. Empty if the ensemble has no such variable.
  [[nodiscard]] std::vector<std::uint8_t> codes(std::string_view variable, std::int64_t number, const Tile& area) const;
  /// Lets the ranks that will ask for a realization's properties share the making of them. Collective.
  void draw_properties(std::int64_t number, const Communicator& group);
  [[nodiscard]] Properties properties(std::int64_t number, const Tile& area);
  /// All that an export of one realization holds.
  [[nodiscard]] ExportedGrid whole(std::int64_t number);

  /// Warns of the measured conductivities that these realizations cannot use. Collective.
  void review_measurements(std::span<const std::int64_t> numbers, const Communicator& ranks, Log& log) const;

 private:
  [[nodiscard]] CodeSource codes_of(std::int64_t number) const;

  const Project& project_;
  FolderPaths paths_;
  Layout layout_;
  std::unique_ptr<EnsembleReader> reader_;
  std::vector<std::int64_t> own_numbers_;
  std::vector<std::int64_t> numbers_;
  std::unique_ptr<RealizationCells> cells_;
};

/// What a folder's flow.h5 was solved for, as YAML. Both are empty if it is absent or damaged.
struct SolvedFlow {
  std::string flow;
  std::string study_flow;  ///< That of the folder's study at the time, before any `--set`.
};
SolvedFlow solved_flow(const FolderPaths& paths);

/// As YAML; "none" if it has none.
std::string flow_of_stored_study(const FolderPaths& paths);

/// The folder's project. Its `flow` is that of the results in flow.h5, unless a run has changed the study's since.
/// Collective.
std::unique_ptr<Project> load_folder_with_flow(const FolderPaths& paths, std::vector<Override> overrides,
                                               const Communicator& ranks);

}  // namespace cyclothem
