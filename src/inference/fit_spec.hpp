#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "config/keys.hpp"

namespace cyclothem {

/// A study's `fit`, which tunes the inference of what is `auto`. Each model has defaults of its own.
struct FitSpec {
  std::optional<int> chains;      ///< Starts of a search, or Markov chains.
  std::optional<int> iterations;  ///< Of each chain, after any warm-up.
  std::optional<int> warmup;
  std::optional<int> draws;
  std::filesystem::path image;  ///< In place of the wells.
  std::filesystem::path pairs;  ///< A table of the probabilities of neighbouring facies, to anneal a rule to.

  /// What decides the draws of Markov chains, as text.
  [[nodiscard]] std::string chain_settings() const;
};

Keys fit_keys(FitSpec& spec);

}  // namespace cyclothem
