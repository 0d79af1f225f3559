#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "wells/logged_cells.hpp"

namespace cyclothem {

/// How often each pair of labels was seen one lag apart.
struct LagCounts {
  struct Count {
    Label here;
    Label there;
    double pairs = 0;
  };

  Point lag{};
  std::vector<Count> counts;  ///< Either all with overprints, or all without.
  double total = 0;
  /// What one pair is worth. A bed's cells repeat each other, and each stands in many pairs, so it is far under 1.
  double weight = 1;
  std::vector<double> proportions;  ///< Those of a trend where the pairs lie; empty without one.

  [[nodiscard]] bool vertical() const { return lag[0] == 0 && lag[1] == 0; }
};

/// What wells or an image say of a model: their facies' shares and two-point counts.
struct PairCounts {
  std::vector<double> shares;
  std::vector<LagCounts> lags;  ///< The vertical ones first, and short before long.
  double bed_thickness = 0;     ///< A mean; 0 if nothing is logged one cell above another.
  double lateral_length = 0;    ///< A length that the data resolves, such as the spacing of wells; 0 if there is none.
};

/// Each well's cells from the bottom up, one for each level. A deviated well is stood upright at its middle, since its
/// cells would otherwise have no neighbours: beds are far wider than its drift across one. Wells at one place are
/// joined.
std::vector<LoggedCell> upright_cells(std::span<const LoggedCell> cells);

/// Vertical pairs come from within the wells. Lateral ones join each well to its nearest, binned by distance and
/// direction. For cells that are only a part of the logs, give the whole logs' mean bed, which sets the lags and
/// weights.
PairCounts count_pairs_in_wells(std::span<const LoggedCell> cells, const Grid& grid, Index facies,
                                double bed_thickness = 0);

std::vector<double> image_shares(std::span<const std::uint8_t> image, Index facies);

PairCounts count_pairs_in_image(std::span<const std::uint8_t> image, const Grid& grid, Index facies);

}  // namespace cyclothem
