#pragma once

#include <vector>

#include "field/covariance/latent_model.hpp"
#include "field/spectral/lattice_spectrum.hpp"
#include "field/spectral/vertical_basis.hpp"

namespace cyclothem {

/// One structure of one source: a separable field, independent of all others, which the latent fields see through
/// their shifts.
struct Component {
  /// A field has weight · this component, seen through one lateral and one vertical shift (its *views*).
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
  VerticalBasis basis;  ///< Markov only if there is one use.
};

/// Ordered by source, and their uses by field. Structures without variance and sources without a use are left out.
std::vector<Component> split_into_components(const LatentModel& model, const Grid& grid);

}  // namespace cyclothem
