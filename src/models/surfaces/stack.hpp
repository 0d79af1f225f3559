#pragma once

#include <optional>
#include <vector>

#include "field/gaussian_field.hpp"
#include "models/surfaces/events.hpp"
#include "models/surfaces/partings.hpp"
#include "models/surfaces/ranked_surfaces.hpp"
#include "models/surfaces/relief.hpp"

namespace cyclothem {

/// The geometry of one realization: surfaces between which no region holds two logged facies.
struct Stack {
  std::vector<Matrix<float>> on_tiles;  ///< This rank's: [surface, column of the tile].
  Matrix<float> at_wells;               ///< [surface, well]
  Regions regions;
  Index added = 0;  ///< The surfaces that the logs needed.
};

/// A number of bodies for each column of each of a rank's tiles.
using BodyCounts = std::vector<std::vector<float>>;

/// Simulates the geometry of realizations. Without wells that is Algorithm 1 of Schorpp et al., up to the facies. With
/// wells three steps follow, in place of their Algorithm 3 (see docs/methods.md):
///
///     1. The events are warped at each well so that surfaces lie on its contacts, and the residuals are kriged.
///     2. Partings split the regions that still hold two logged facies.
///     3. Random merges remove about as many contacts and bodies as those steps added.
class StackBuilder {
 public:
  /// No value of the spec may be `auto`, and the setting must outlive the builder. It reads the rasters.
  StackBuilder(const SurfacesSpec& spec, const Setting& setting);

  /// Of the depositional events, without partings.
  [[nodiscard]] Index count() const { return spec_.means.empty() ? spec_.count.value() : std::ssize(spec_.means); }
  [[nodiscard]] const std::vector<WellColumn>& wells() const { return wells_; }
  /// An estimate of the bytes on each rank, when this many share a stack of so many surfaces.
  [[nodiscard]] double memory(Index surfaces, int ranks) const;
  /// Of the covariances and the relief on the grid, so that a changed raster is noticed.
  [[nodiscard]] std::uint64_t fingerprint() const;

  /// Chooses the harmonics and factors the kriging matrix. It must come before `draw`.
  void prepare();

  /// The stack depends on the stream alone. Collective.
  [[nodiscard]] Stack draw(const RandomStream& stream, const Communicator& group);

 private:
  /// What conditions a set of surfaces: their levels at the wells, and the dual kriging weights of the residuals from
  /// the unconditional surfaces. Both are [surface, well].
  struct KrigedResiduals {
    Matrix<float> levels;
    Matrix<double> weights;
  };

  [[nodiscard]] KrigedResiduals krige_residuals(const Matrix<double>& unconditional,
                                                const Matrix<double>& wanted) const;
  template <class T>
  void add_means(std::span<const Event> events, std::span<const Column> columns, Matrix<T>& values) const;
  void add_means(std::span<const Event> events, const Tile& tile, Matrix<float>& values) const;
  void condition_tile(const KrigedResiduals& kriged, const Tile& tile, Matrix<float>& values);
  void renew_regions(Stack& stack, const Communicator& group) const;
  void merge_surplus(Stack& stack, const BodyCounts& drawn, const BodyCounts& aligned, const RandomStream& stream,
                     const Communicator& group) const;
  void part_regions(Stack& stack, const RandomStream& stream, const Communicator& group);
  [[nodiscard]] KrigedResiduals condition_events(std::span<const Event> events, const Regions& regions);
  [[nodiscard]] KrigedResiduals draw_partings(std::span<const Parting> partings, const RandomStream& stream,
                                              std::vector<Event>& events);

  SurfacesSpec spec_;
  const Setting& setting_;
  RankedSurfaces deposits_;
  RankedSurfaces erosions_;
  Relief relief_;
  std::vector<Column> columns_;
  std::vector<Column> neighbours_;  ///< The nearest other well of each.
  std::vector<WellColumn> wells_;
  std::optional<SurfaceKriging> kriging_;
};

}  // namespace cyclothem
