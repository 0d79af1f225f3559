#pragma once

#include <map>
#include <memory>
#include <string>

#include "commands/project/fit.hpp"
#include "store/manifest.hpp"
#include "study/study.hpp"

namespace cyclothem {

/// A study with its data read, its `auto` values settled and its model built: where every command starts.
struct Project {
  Study study;
  ModelSpec asked;  ///< With its `auto` values.
  Setting setting;
  FitReport fit;
  std::unique_ptr<Model> model;
  std::string latent_fingerprint;  ///< Of the fields that `run --latent` gave, or empty.

  /// All that decides the realizations: the study's values, and fingerprints of its data under keys that read "the
  /// ...".
  [[nodiscard]] std::map<std::string, std::string> definition() const;

  [[nodiscard]] RandomStream setup_stream() const { return RandomStream(study.seed).child("set-up"); }
  [[nodiscard]] RandomStream realization_stream(std::int64_t number) const {
    return RandomStream(study.seed).child("realization").child(number);
  }
};

struct LoadOptions {
  std::optional<std::filesystem::path> output;  ///< In place of the study's.
  bool reuse_fit = true;  ///< From the output folder, if that was fitted to the same study and data.
  /// With it, a fit can stop and resume. If it names no folder for the checkpoints, they go to the output folder.
  std::optional<InferenceControl> control;
  /// For a step of history matching: the model must have latent fields, and a fit is kept for the next step.
  bool for_matching = false;
};

/// Collective: an error on any rank is thrown on all. The project is on the heap because its
/// model refers to its setting.
std::unique_ptr<Project> load_project(const std::filesystem::path& study, const std::vector<Override>& overrides,
                                      const Communicator& ranks, Log& log, const LoadOptions& options = {});

/// Readies a project whose model has a posterior for realizations: it reads the draws that its folder holds or that
/// `fit` left beside the study, unless `afresh`, and else runs the chains. Collective.
void sample_posteriors(Project& project, const InferenceControl& control, bool afresh, const Communicator& ranks,
                       Log& log);

/// The project that an output folder keeps a copy of, with changes to its `flow`. Throws an InputError if that copy has
/// been changed.
std::unique_ptr<Project> load_stored_project(const FolderPaths& paths, const std::vector<Override>& overrides,
                                             const Communicator& ranks);

}  // namespace cyclothem
