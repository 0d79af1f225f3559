#pragma once

#include <array>
#include <optional>
#include <vector>

#include "analysis/cycle.hpp"
#include "core/matrix.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"
#include "wells/well.hpp"

namespace cyclothem {

/// The direction and lags at which two-point statistics are taken, for wells, model and ensemble alike.
struct Survey {
  Grid grid;
  int axis = 2;              ///< 0, 1 or 2 for x, y or z.
  std::vector<double> lags;  ///< In units of length.
  Index facies = 0;
  Index overprints = 0;         ///< With "none"; 0 without diagenesis.
  std::optional<Point> vector;  ///< Of length 1, along the grid's axes. It takes the place of `axis`.

  /// A unit vector.
  [[nodiscard]] Point direction() const;

  /// A lag as the nearest whole numbers of cells along x, y and z.
  [[nodiscard]] std::array<Index, 3> offset(double lag) const;

  /// The shortest lag from cell to cell that keeps to the direction: one cell along an axis, and perhaps several along
  /// a vector.
  [[nodiscard]] double step() const;
};

/// A contingency table of the labels at two places one lag apart, [here, there], as counts or probabilities. The facies
/// come first on both axes, and then the overprints.
class PairTable {
 public:
  explicit PairTable(const Survey& survey)
      : facies_(survey.facies), weights_(survey.facies + survey.overprints, survey.facies + survey.overprints) {}

  /// An overprint that is not logged counts for nothing.
  void add(const Label& here, const Label& there, double weight = 1);

  enum class Of { facies, overprint };
  [[nodiscard]] MatrixView<double> block(Of here, Of there);

  /// P(there | here), the transiogram at this lag: a block with each row divided by its sum, NaN where that is 0.
  [[nodiscard]] Matrix<double> conditional(Of here, Of there) const;

  /// The indicator variogram of each facies at this lag: half the mean squared difference of its indicator.
  [[nodiscard]] std::vector<double> variograms() const;

  [[nodiscard]] std::span<double> values() { return weights_.values(); }

 private:
  Index facies_;
  Matrix<double> weights_;
};

/// The counts or probabilities that one source gives, from which all its figures follow.
struct Observations {
  explicit Observations(const Survey& survey)
      : by_level(survey.grid.nz(), survey.facies),
        in_place(survey),
        adjacent(survey),
        step(survey.step()),
        at_lags(survey.lags.size(), PairTable(survey)) {}

  /// Adds up the counts of all ranks. Collective.
  void sum_over(const Communicator& ranks);

  Matrix<double> by_level;  ///< [z, facies]
  PairTable in_place;       ///< Each cell with itself.
  PairTable adjacent;       ///< One `step` apart.
  double step;
  std::vector<PairTable> at_lags;
};

/// The figures by which a geologist judges a model. NaN stands for what was never seen.
struct FaciesStatistics {
  std::vector<double> proportions;
  Matrix<double> proportion_curve;              ///< [z, facies]
  std::vector<Matrix<double>> transiograms;     ///< For each lag h, t(h) as [from, to].
  std::vector<std::vector<double>> variograms;  ///< [lag][facies]
  Matrix<double> transition_rates;              ///< T = (t(step) − I) / step, for the slope of t at 0.
  Matrix<double> embedded;                      ///< −T(i, j) / T(i, i) off the diagonal: which facies comes next.
  std::vector<double> mean_length;              ///< −1 / T(i, i)
  Cycle cycle;

  Matrix<double> overprint_shares;  ///< [facies, overprint]
  std::vector<Matrix<double>> facies_to_overprint;
  std::vector<Matrix<double>> overprint_to_facies;
  std::vector<Matrix<double>> overprint_transiograms;
};

/// Transiograms and what follows from them, as in Eqs. 3, 6 and 8 of Le Blévec et al. (cyclicity).
FaciesStatistics summarize(const Observations& observations);

}  // namespace cyclothem
