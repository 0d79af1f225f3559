#pragma once

#include <array>
#include <vector>

#include "core/matrix.hpp"
#include "parallel/communicator.hpp"
#include "store/ensemble_reader.hpp"

namespace cyclothem {

/// P10, P50 and P90: the values that so many per cent of the realizations stay under.
constexpr std::array<int, 3> reported_percentiles = {10, 50, 90};

/// The volume of each facies over an ensemble.
struct FaciesVolumes {
  Matrix<double> of_each;  ///< [realization, facies]
  std::vector<double> mean;
  std::array<std::vector<double>, reported_percentiles.size()> percentiles;
};

/// How much there is of each facies. Percentiles are linear between the ordered realizations, as NumPy's are.
struct FaciesAmounts {
  Index realizations = 0;
  FaciesVolumes volumes;
  /// [percentile, facies, column]: a facies' total thickness. NaN outside the outline, and where a surface has no
  /// value.
  std::vector<float> thickness;
};

/// On a rectangle of columns, over the first `realizations` in the file. A column's thickness is a whole number of
/// cells, so a histogram gives its percentiles exactly, and of a realization only its volumes are kept. Collective.
FaciesAmounts measure_amounts(const EnsembleReader& ensemble, const Layout& layout, const Tile& area,
                              Index realizations, const Communicator& ranks);

}  // namespace cyclothem
