#pragma once

#include <array>
#include <span>

#include "models/sequence/state.hpp"

namespace cyclothem {

/// Where the parts of a state lie in a stored draw.
struct DrawLayout {
  explicit DrawLayout(const SequenceProblem& problem);

  /// In the order of their names, each by facies. NaN for one outside the parent. The last two are empty unless a
  /// facies is anisotropic, and the angle is from east.
  std::array<Range, 6> parameters;
  Range coefficients;  ///< [facies, covariate], with NaN past a facies' own.
  Range thickness;     ///< [well, layer]
  Range latent;        ///< [well, layer]
  Range last;          ///< [well]
  Range steps;         ///< [facies, step]
  Range log_density;

  Index covariates = 0;  ///< The most that a facies has.

  [[nodiscard]] Index coefficient(int facies, std::size_t n) const {
    return coefficients.first + facies * covariates + static_cast<Index>(n);
  }
  [[nodiscard]] Index size() const { return log_density.end(); }
};

/// The thinned draws of all chains after their warm-up.
struct Posterior {
  Index chains = 0;
  Index sweeps = 0;     ///< Of each chain, the warm-up included.
  Matrix<float> draws;  ///< [chain · draws a chain + draw, value]

  [[nodiscard]] Index draws_a_chain() const { return draws.rows() / chains; }
};

void store_draw(const SequenceState& state, const SequenceProblem& problem, std::span<float> draw);

ThicknessLaw law_in_draw(std::span<const float> draw, int facies, const SequenceProblem& problem);

/// Single precision leaves the logs a little off; the first sweep mends that.
SequenceState restore_draw(std::span<const float> draw, const SequenceProblem& problem);

}  // namespace cyclothem
