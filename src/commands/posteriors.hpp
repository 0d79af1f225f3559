#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "models/sequence/fit/posterior_summary.hpp"
#include "scheduling/run_options.hpp"
#include "store/checkpoints.hpp"
#include "study/study.hpp"

namespace cyclothem {

/// The posteriors of a study's sequences that have holes. The first is stored under a path as given, and those of a
/// hierarchy's further units with "-2", "-3" and so on before the extension.
class Posteriors {
 public:
  struct Options {
    std::vector<std::filesystem::path> stored;  ///< Draws are read from the first that answers the same question.
    std::filesystem::path checkpoints;          ///< Empty for none.
    Pace pace;
  };

  /// Gives each such sequence of the study its draws, and warns of chains that have not converged. Throws StoppedEarly
  /// if the pace ends them. Collective.
  Posteriors(Study& study, const Setting& setting, const Options& options, const Communicator& ranks, Log& log);

  /// Of the draws that a file holds for the study. It runs no chain.
  static std::vector<PosteriorSummary> stored_summaries(Study study, const Setting& setting,
                                                        const std::filesystem::path& path);

  [[nodiscard]] bool empty() const { return all_.empty(); }
  [[nodiscard]] std::vector<PosteriorSummary> summaries() const;

  /// Then removes the chains' checkpoints. On one rank.
  void write(const std::filesystem::path& path) const;

 private:
  struct One {
    SequenceProblem problem;
    std::string question;
    std::filesystem::path source;
    PosteriorSummary summary;
  };

  std::vector<std::string> facies_;
  std::filesystem::path checkpoints_;
  std::vector<One> all_;
};

/// Where `fit` puts the draws of a fitted study.
std::filesystem::path posterior_beside(std::filesystem::path study);

}  // namespace cyclothem
