#pragma once

#include <algorithm>
#include <deque>
#include <memory>

#include "field/gaussian_field.hpp"

namespace cyclothem {

/// Lends Gaussian surfaces whose harmonics are already chosen. On a wall that choice costs as much as ten realizations,
/// so a fit that builds a model for each realization keeps them here. All must be on one grid.
class HarmonicsPool {
 public:
  /// One that nobody else holds.
  std::shared_ptr<GaussianSurfaces> lend(const Structure& structure, const Grid& grid) {
    const auto found = std::ranges::find_if(kept_, [&](const Kept& one) {
      return one.surfaces.use_count() == 1 && one.structure.scale == structure.scale &&
             one.structure.angle == structure.angle && one.structure.lateral.type == structure.lateral.type &&
             one.structure.lateral.parameter == structure.lateral.parameter;
    });
    if (found != kept_.end()) return found->surfaces;
    auto made = std::make_shared<GaussianSurfaces>(structure, grid);
    kept_.push_back({structure, made, made->memory(typical_count)});
    for (bytes_ += kept_.back().bytes; bytes_ > most_bytes && !kept_.empty(); kept_.pop_front())
      bytes_ -= kept_.front().bytes;
    return made;
  }

 private:
  static constexpr double most_bytes = 3e8;
  static constexpr Index typical_count = 100;  ///< Of surfaces, for the estimate of their bytes.

  struct Kept {
    Structure structure;
    std::shared_ptr<GaussianSurfaces> surfaces;
    double bytes = 0;
  };

  std::deque<Kept> kept_;
  double bytes_ = 0;
};

}  // namespace cyclothem
