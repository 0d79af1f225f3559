#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "field/truncated/piecewise_likelihood.hpp"
#include "field/truncated/stretch_law.hpp"

namespace cyclothem {

/// Sequential Monte Carlo up one stretch of the logs. Particles grow from a Gaussian law, and each cell's logs weigh
/// them. It keeps its storage from one stretch to the next.
class ParticleFilter {
 public:
  static constexpr Index particles_in_block = PiecewiseLikelihood::sets_in_block;

  struct Task {
    std::span<const PiecewiseLikelihood* const> cells;  ///< Each takes the next values.
    const StretchLaw& law;
    std::span<const double> drifts;
    std::span<const double> present;
    Index particles = 0;      ///< Whole blocks.
    bool conditional = true;  ///< Whether one particle stays at the present values.
  };

  struct Result {
    std::vector<float> departures;  ///< Of the particle that is chosen, from the present values.
    /// An estimate of the logs' mean likelihood under the law. It is −∞ if no particle has any weight.
    double log_evidence = 0;
    double least_worth = 1;  ///< The least effective sample size, as a share of the particles.
  };

  Result draw(const Task& task, const RandomStream& stream);

 private:
  void start(const Task& task, const RandomStream& stream);
  /// Draws the step `row`, which is one of the values of its cell.
  void grow(const Task& task, Index row, Index value, const Bounds& wanted);
  void resample(Index oldest, Index row, double uniform);
  [[nodiscard]] std::vector<float> trace_back(double uniform) const;

  Index count_ = 0;
  bool conditional_ = true;
  std::vector<float> storage_;      ///< Of the next three.
  MatrixView<float> grown_;         ///< [step, particle]: the departures, as each was drawn.
  MatrixView<float> living_;        ///< The same for the ancestors of the present particles, as far back as needed.
  MatrixView<float> spare_;         ///< Takes turns with it.
  Matrix<std::int32_t> ancestors_;  ///< For the steps before which the particles were resampled.
  std::vector<bool> resampled_;
  Matrix<float> at_cell_;
  std::vector<float> weights_;
  std::vector<float> likelihoods_;
  std::vector<float> coins_;
  std::vector<float> log_ratios_;
  std::vector<std::uint8_t> codes_;
};

}  // namespace cyclothem
