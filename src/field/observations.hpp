#pragma once

#include <memory>
#include <vector>

#include "core/bounds.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

class PiecewiseLikelihood;
class VoronoiMap;

/// An inequality constraint: the bounds that a log puts on one field in one cell.
struct BoundedValue {
  int field = 0;
  Column column;
  Index k = 0;
  Bounds bounds;
  /// For a Voronoi rule: the facies of the map that holds this value of field 0 and the next datum's of field 1, and
  /// where in it this value may start. A soft cell names no facies.
  int facies = -1;
  double start = 0;
  const VoronoiMap* map = nullptr;  ///< That of this cell. It must outlive the conditioning.
};

/// What soft logs say of one cell. The likelihood takes all of that cell's bounded values, which follow each other in
/// the order of their fields. Their own bounds are those of its support.
struct SoftObservation {
  std::size_t first = 0;  ///< Among the bounded values.
  std::shared_ptr<const PiecewiseLikelihood> likelihood;
};

/// One field's value in one cell, plus an independent normal error. Both are on the field's standard scale.
struct MeasuredValue {
  int field = 0;
  Column column;
  Index k = 0;
  double value = 0;
  double error_variance = 0;  ///< With 0, every realization has the value in that cell.
};

/// All that is known of the fields. Each kind of datum has its own list.
struct FieldObservations {
  /// At most one for each field and cell.
  std::vector<BoundedValue> bounded;
  /// Several in one cell are averaged by their precisions. A field, with those linked to it, may have bounds or
  /// measurements but not both.
  std::vector<MeasuredValue> measured;
  std::vector<SoftObservation> soft;
};

/// How hard the bounds press on the prior. Both the energy and the reflections over the typical ones are about 1 if the
/// bounds come from a draw of that prior, and larger if the logs are too rough for it.
struct SamplerDiagnostics {
  /// The mean of xᵀC⁻¹x / n.
  double energy = 0;
  /// For each bounded value, its reflections in a unit of time, and those that a typical draw would give.
  std::vector<double> reflections;
  std::vector<double> typical;
  /// False if the reflections grew past all use, and the sampler gave up.
  bool settled = true;
  /// Whether any trajectories went by windows of time, as those through many values do.
  bool windowed = false;
};

}  // namespace cyclothem
