#pragma once

#include <optional>
#include <vector>

#include "field/gaussian_field.hpp"
#include "models/surfaces/events.hpp"
#include "models/surfaces/partings.hpp"
#include "models/surfaces/surface_field.hpp"

namespace cyclothem {

/// The geometry of one realization: surfaces between which no region holds two logged facies.
struct Stack {
  std::vector<Matrix<float>> on_tiles;  ///< This rank's: [surface, column of the tile].
  Matrix<float> at_wells;               ///< [surface, well]
  Regions regions;
  Index added = 0;  ///< The surfaces that the logs needed.
};

/// Draws stacks. It draws the events without regard to the wells, moves them a little so that surfaces lie on the logs'
/// contacts, parts the regions that would still join two facies, and leaves out as many bodies as that added.
class StackBuilder {
 public:
  StackBuilder(const SurfacesSpec& spec, const Setting& setting);

  [[nodiscard]] Index count() const { return spec_.means.empty() ? spec_.count.value() : std::ssize(spec_.means); }
  [[nodiscard]] const std::vector<WellColumn>& wells() const { return wells_; }
  [[nodiscard]] double memory(Index surfaces, int ranks) const;
  [[nodiscard]] std::uint64_t fingerprint() const;

  void prepare();

  /// Collective.
  [[nodiscard]] Stack draw(const RandomStream& stream, const Communicator& group);

 private:
  /// Surfaces that are known at the wells: their levels there, and the dual weights that spread their corrections.
  struct KrigedResiduals {
    Matrix<float> levels;
    Matrix<double> weights;
  };

  [[nodiscard]] double relief(const Column& column) const;
  [[nodiscard]] KrigedResiduals krige_residuals(const Matrix<double>& unconditional,
                                                const Matrix<double>& wanted) const;
  template <class T>
  void add_means(std::span<const Event> events, std::span<const Column> columns, Matrix<T>& values) const;
  void add_means(std::span<const Event> events, const Tile& tile, Matrix<float>& values) const;
  void condition_tile(const KrigedResiduals& kriged, const Tile& tile, Matrix<float>& values);
  void renew_regions(Stack& stack, const Communicator& group) const;
  void part_regions(Stack& stack, const RandomStream& stream, const Communicator& group);
  [[nodiscard]] KrigedResiduals condition_events(std::span<const Event> events);
  [[nodiscard]] KrigedResiduals draw_partings(std::span<const Parting> partings, const RandomStream& stream,
                                              std::vector<Event>& events);

  SurfacesSpec spec_;
  const Setting& setting_;
  SurfaceField deposits_;
  SurfaceField erosions_;
  Matrix<double> relief_;
  std::vector<Column> columns_;
  std::vector<WellColumn> wells_;
  std::optional<SurfaceKriging> kriging_;
};

}  // namespace cyclothem
