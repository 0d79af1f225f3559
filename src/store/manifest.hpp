#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "store/layout.hpp"
#include "store/provenance.hpp"

namespace cyclothem {

/// The names within an output folder.
struct FolderPaths {
  std::filesystem::path root;

  static constexpr const char* inputs_name = "inputs";
  static constexpr const char* study_name = "study.yaml";

  [[nodiscard]] std::filesystem::path manifest() const { return root / "cyclothem.json"; }
  [[nodiscard]] std::filesystem::path ensemble() const { return root / "ensemble.h5"; }
  [[nodiscard]] std::filesystem::path statistics() const { return root / "statistics.h5"; }
  [[nodiscard]] std::filesystem::path annealing() const { return root / "annealing.h5"; }
  [[nodiscard]] std::filesystem::path posterior() const { return root / "posterior.h5"; }
  [[nodiscard]] std::filesystem::path validation() const { return root / "validation.h5"; }
  [[nodiscard]] std::filesystem::path report() const { return root / "report.html"; }
  [[nodiscard]] std::filesystem::path flow() const { return root / "flow.h5"; }
  [[nodiscard]] std::filesystem::path hooks() const { return root / "hooks"; }
  [[nodiscard]] std::filesystem::path hook_scratch(const std::string& name) const {
    return hooks() / (".call-" + name);
  }
  /// Runs that share the folder hold this lock to change anything but their own parts and checkpoints.
  [[nodiscard]] std::filesystem::path write_lock() const { return root / ".locks/write"; }
  [[nodiscard]] std::filesystem::path statistics_lock() const { return root / ".locks/statistics"; }
  /// Has a lease for each run that is at work.
  [[nodiscard]] std::filesystem::path runs_at_work() const { return root / ".locks/runs"; }
  [[nodiscard]] std::filesystem::path checkpoints() const { return root / "checkpoints"; }
  [[nodiscard]] std::filesystem::path parts() const { return root / "parts"; }
  /// The files that groups of ranks keep for themselves, in place of the ensemble.
  [[nodiscard]] std::filesystem::path shards() const { return root / "shards"; }
  [[nodiscard]] std::filesystem::path inputs() const { return root / inputs_name; }
  [[nodiscard]] std::filesystem::path study() const { return inputs() / study_name; }

  /// The files that follow from one study, and go with it.
  [[nodiscard]] std::vector<std::filesystem::path> results() const;
};

/// The path itself for 0, and then with "-2", "-3" and so on before the extension.
std::filesystem::path numbered_path(const std::filesystem::path& path, std::size_t number);

/// In `Manifest::definition`. The folder keeps no copy of these fields, so only its manifest knows their fingerprint.
constexpr const char* latent_key = "the fields from --latent";

/// What a folder says of itself. It is written before anything else, and marks the folder as the program's.
struct Manifest {
  std::int64_t version = format_version;
  std::int64_t requested = 0;
  std::vector<std::string> variables;
  std::map<std::string, std::string> definition;  ///< All that decides the realizations.
  std::string fit_fingerprint;      ///< Of what was fitted, so that a run which goes on need not fit again.
  std::set<std::string> inputs;     ///< The files that the program put in inputs/.
  std::vector<std::string> builds;  ///< Each build and processor that has worked on the folder.
  std::vector<std::string> warnings;
  Provenance provenance;

  [[nodiscard]] std::int64_t identity() const;
};

/// Nothing if the folder has no manifest. Throws an InputError if it has one that cannot be used.
std::optional<Manifest> find_manifest(const FolderPaths& paths);

/// Throws an InputError unless the folder is the output of a run.
Manifest read_manifest(const FolderPaths& paths);

void write_manifest(const FolderPaths& paths, const Manifest& manifest);

}  // namespace cyclothem
