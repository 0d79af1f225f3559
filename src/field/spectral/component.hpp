#pragma once

#include <vector>

#include "field/covariance/latent_model.hpp"
#include "field/spectral/lattice_spectrum.hpp"
#include "field/spectral/vertical_basis.hpp"

namespace cyclothem {

/// One structure of one source: a separable field, independent of all others, which the latent fields see through
/// their shifts.
struct Component {
  struct Use {
    int field = 0;
    double weight = 0;
    Index lateral_view = 0;
    Index vertical_view = 0;
  };

  int source = 0;
  Structure structure;
  std::vector<Shift> lateral_views;
  std::vector<double> vertical_views;
  std::vector<Use> uses;
  VerticalBasis basis;
};

std::vector<Component> split_into_components(const LatentModel& model, const Grid& grid);

}  // namespace cyclothem
