#pragma once

#include <span>
#include <vector>

#include "field/truncated/linear_constraints.hpp"
#include "field/truncated/prior_at_data.hpp"

namespace cyclothem {

/// Redraws whole stretches of a log given all other values, by conditional sequential Monte Carlo (particle Gibbs;
/// Andrieu, Doucet and Holenstein, 2010). Particles grow up the stretch from the Gaussian law of each value given those
/// before, and are weighed by the logs; the present values are one of them, and one is chosen at the end.
///
/// That leaves the posterior unchanged with any number of particles. With enough, the stretch is drawn anew whatever it
/// was, so a whole bed can pass to another island of its facies, or from believed to disbelieved, as often as the
/// posterior asks. Trajectories cannot do the first, and are slow at the second.
///
/// It inverts the values' covariance, at a cost of n³ once and n² for each sweep.
class ParticleGibbs {
 public:
  /// `constraints` are the hard ones; those on the values of soft cells are ignored. They and the cells must outlive
  /// it. Only stretches that hold a `wanted` value are redrawn.
  ParticleGibbs(const PriorAtData& prior, const LinearConstraints& constraints, std::span<const SoftCell> soft,
                const std::vector<bool>& wanted, double nugget);

  /// Gives each stretch the particles that renew it as a rule, up to a limit. The values, which it moves, must have
  /// positive weight.
  void tune(int most_particles, const RandomStream& stream, std::span<double> values);

  void sweep(const RandomStream& stream, std::span<double> values) const;

 private:
  /// A logged cell.
  struct Site {
    Index column = 0;
    Index level = 0;
    std::vector<Index> values;
    const MapCell* map_cell = nullptr;  ///< Null if it is soft.
    const SoftCell* soft = nullptr;
  };

  struct Stretch {
    std::vector<Index> sites;  ///< From the lowest level up.
    std::vector<Index> values;
    Matrix<double> factor;  ///< The lower Cholesky factor of their covariance given all others.
    Matrix<float> single;   ///< The same, for the particles.
    int particles = 0;
  };

  void find_sites(const DataLayout& layout, std::span<const SoftCell> soft);
  [[nodiscard]] std::vector<std::vector<Index>> choose_stretches(const Matrix<double>& covariance) const;
  void add_stretch(std::vector<Index> sites);
  [[nodiscard]] double weight_at(const Site& site, std::span<const double> values) const;
  /// Returns the share of the stretch that is new.
  double redraw(const Stretch& stretch, const RandomStream& stream, std::span<double> values) const;

  const LinearConstraints& constraints_;
  std::vector<Site> sites_;  ///< By column, and then by level.
  Matrix<double> precision_;
  std::vector<Stretch> stretches_;
};

}  // namespace cyclothem
