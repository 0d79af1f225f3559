#pragma once

#include <optional>
#include <string>

#include "store/checkpoints.hpp"
#include "store/lease.hpp"
#include "study/study.hpp"

namespace cyclothem {

/// A fitted model that was stored names other copies of its files, but the study's own must be read, in case they
/// changed. Nothing if it has other files than the study.
std::optional<ModelSpec> with_files_of(Study& study, ModelSpec fitted);

/// Fits that are kept beside a study, in a folder such as study.yaml.fit, for commands that a smoother calls again and
/// again. Of any number of processes that need one fit, on any nodes, one makes it while the others wait. Collective.
class FitCache {
 public:
  /// `name` must be a fingerprint of all that decides the fit.
  FitCache(Study& study, const std::string& name, const Communicator& ranks, Log& log);

  /// Puts the fitted model into the study and returns true, or else leaves this process to make the fit.
  bool take();
  /// Stores the study's model. If the folder cannot be written, it only warns.
  void keep();

 private:
  [[nodiscard]] std::string load() const;
  void warn_of(const std::exception& error) const;

  Study& study_;
  std::filesystem::path folder_;
  Checkpoints files_;
  const Communicator& ranks_;
  Log& log_;
  std::optional<FolderLock> lock_;  ///< The root's, while it fits.
};

}  // namespace cyclothem
