#pragma once

#include <memory>
#include <string>
#include <vector>

#include "field/gaussian_field.hpp"
#include "models/hierarchy/spec.hpp"

namespace cyclothem {

/// The tops of a hierarchy's units, within the bounds that the logs set. Each is a latent field on a grid of one level.
/// Tops that conform to each other are linked fields and are conditioned together, so that a well which shows one of
/// them tells of all.
class BoundingSurfaces {
 public:
  /// Each list has an entry for each top, oldest first. The frame must outlive this.
  BoundingSurfaces(std::vector<TopSpec> tops, const std::vector<std::string>& units,
                   const std::vector<std::vector<BoundedValue>>& bounds, const Frame& frame);

  [[nodiscard]] double memory() const;

  /// Returns whether the logs suit the tops.
  bool prepare(const RandomStream& stream, const Location& where, Log& log);
  void draw(const RandomStream& stream);

  /// [top, column of the tile]: their levels, once each has eroded or onlapped the older ones.
  [[nodiscard]] Matrix<double> levels(const Tile& tile);

 private:
  /// Tops of which each conforms to the next. Its field 0 is the youngest, since links lead to earlier fields.
  struct Package {
    Range tops;
    std::string name;
    std::vector<BoundedValue> bounds;
    std::unique_ptr<GaussianField> field;
    Conditioning wells;
    FieldState state;
  };

  void add_package(Range tops, const std::vector<std::string>& units,
                   const std::vector<std::vector<BoundedValue>>& bounds);

  std::vector<TopSpec> tops_;
  std::vector<double> deviations_;  ///< Of each top's u.
  const Frame& frame_;
  std::vector<Package> packages_;
};

}  // namespace cyclothem
