#pragma once

#include <array>

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "field/truncated/hamiltonian.hpp"
#include "field/truncated/prior_at_data.hpp"
#include "field/truncated/sampler_options.hpp"

namespace cyclothem {

/// Draws the values of very many wells within their bounds, a cluster of neighbours at a time. Given all others, a
/// cluster's planes are a kriging mean plus a Gaussian law of the same form as the whole, on which the same exact
/// trajectories run. A reflection then costs the cluster's values, and not all.
///
/// Such sweeps forget their start only gradually. The warm-up measures how many a draw needs, and takes larger clusters
/// if they are many.
class ClusterSampler {
 public:
  /// Warms up from the stream. The prior and the components must outlive the sampler.
  ClusterSampler(const PriorAtData& whole, std::span<const Component> components, const Grid& grid,
                 std::span<const BoundedValue> data, const RandomStream& stream, const SamplerOptions& options);

  [[nodiscard]] const SamplerDiagnostics& diagnostics() const { return diagnostics_; }
  [[nodiscard]] Index clusters() const { return std::ssize(partitions_.front()); }
  [[nodiscard]] int sweeps_a_draw() const { return sweeps_; }
  /// The correlation that a draw keeps with the common start, if the sweeps reached their limit before it was small.
  [[nodiscard]] std::optional<double> residual_autocorrelation() const { return residual_autocorrelation_; }

  [[nodiscard]] GaussianState draw(const RandomStream& stream) const;

 private:
  struct Cluster {
    std::vector<std::vector<Index>> sites;  ///< For each component.
    std::vector<Index> values;              ///< Their positions in the whole.
    std::unique_ptr<PriorAtData> prior;     ///< About the mean that the others give it.
    double most_reflections = 0;
  };

  using ByColumn = std::vector<std::vector<BoundedValue>>;

  void partition(const ByColumn& data, const Grid& grid, Index values_a_cluster, const RandomStream& stream);
  void add_cluster(std::vector<Index> columns, const Grid& grid, const ByColumn& by_column);
  /// The cluster's plane coefficients less their mean, and that mean.
  [[nodiscard]] std::array<std::vector<double>, 2> split_coefficients(const Cluster& cluster,
                                                                      std::span<const double> coefficients) const;
  bool visit(const Cluster& cluster, GaussianState& state, double nugget, const RandomStream& stream,
             TrajectoryRecord& record) const;
  bool sweep(int number, GaussianState& state, double nugget, const RandomStream& stream,
             TrajectoryRecord& record) const;
  bool cool(GaussianState& state, const RandomStream& stream, TrajectoryRecord& record) const;
  [[nodiscard]] std::vector<double> gap_between(const GaussianState& one, const GaussianState& other) const;
  bool count_sweeps(GaussianState& other, int most, const RandomStream& stream, TrajectoryRecord& record);

  const PriorAtData& whole_;
  std::span<const Component> components_;
  Index levels_;
  double forgotten_;
  std::vector<Matrix<double>> precisions_;        ///< For each component, among its sites.
  std::vector<std::vector<Cluster>> partitions_;  ///< Taken in turn, so that no seam lasts.
  GaussianState start_;
  int sweeps_ = 0;
  std::optional<double> residual_autocorrelation_;
  SamplerDiagnostics diagnostics_;
};

}  // namespace cyclothem
