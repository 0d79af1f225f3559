#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/log.hpp"
#include "field/spectral/component.hpp"
#include "field/spectral/planes.hpp"
#include "field/truncated/cluster_sampler.hpp"
#include "field/truncated/prior_at_data.hpp"
#include "field/truncated/truncated_sampler.hpp"

namespace cyclothem {

/// Realizations of linked Gaussian fields on a grid, within bounds at the wells, one tile at a time.
class LatentFields {
 public:
  /// Light: the heavy set-up waits for `condition` and `prepare`.
  LatentFields(const LatentModel& model, const Grid& grid);

  /// An estimate of the bytes needed with data in this many columns.
  [[nodiscard]] double memory(Index well_columns) const;

  /// Factors the kriging systems and warms up the sampler. The strain is listed in the order of the data.
  SamplerDiagnostics condition(std::vector<BoundedValue> data, const RandomStream& stream,
                               const VoronoiMap* map = nullptr);

  /// Chooses the harmonics. Call it once before `draw`.
  void prepare(Log& log);

  /// Collective over the group.
  void draw(const RandomStream& stream, const Communicator& group = Communicator());

  /// [field, z, column of the tile]
  void fill(const Tile& tile, std::span<float> values);

 private:
  void add_nugget_at_wells(const Tile& tile, std::span<float> values) const;

  Grid grid_;
  int fields_;
  std::vector<Component> components_;
  std::vector<LatticeSpectrum> spectra_;
  std::vector<Planes> planes_;

  std::vector<BoundedValue> data_;
  std::unique_ptr<PriorAtData> law_;
  std::unique_ptr<TruncatedSampler> sampler_;
  std::unique_ptr<ClusterSampler> by_clusters_;  ///< In its place, for very many wells.

  std::vector<double> sampled_;          ///< This realization's values at the wells,
  std::vector<double> smooth_;           ///< and the same without the nugget.
  std::vector<Matrix<double>> weights_;  ///< Dual kriging weights, for each component.
  Matrix<float> on_tile_;
};

}  // namespace cyclothem
