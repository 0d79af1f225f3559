#pragma once

#include <vector>

#include "analysis/cycle.hpp"
#include "core/matrix.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"
#include "wells/well.hpp"

namespace cyclothem {

/// What is asked of wells, model and ensemble alike.
struct Survey {
  Grid grid;
  int axis = 2;
  std::vector<double> lags;
  Index facies = 0;
  Index overprints = 0;  ///< With "none"; 0 without diagenesis.

  /// The nearest whole number of cells.
  [[nodiscard]] Index steps(double lag) const { return std::lround(lag / grid.spacing[axis]); }
};

/// The weight of each pair of labels, [here, there]. The facies come first on both axes, and then the overprints.
class PairTable {
 public:
  explicit PairTable(const Survey& survey)
      : facies_(survey.facies), weights_(survey.facies + survey.overprints, survey.facies + survey.overprints) {}

  /// An overprint that is not logged counts for nothing.
  void add(const Label& here, const Label& there, double weight = 1);

  enum class Of { facies, overprint };
  [[nodiscard]] MatrixView<double> block(Of here, Of there);

  /// A block with each row divided by its sum: NaN where that is 0.
  [[nodiscard]] Matrix<double> conditional(Of here, Of there) const;

  /// Half the mean squared difference of each facies' indicator.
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
        step(survey.grid.spacing[survey.axis]),
        at_lags(survey.lags.size(), PairTable(survey)) {}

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
  Matrix<double> proportion_curve;  ///< [z, facies]
  std::vector<Matrix<double>> transiograms;
  std::vector<std::vector<double>> variograms;
  Matrix<double> transition_rates;
  Matrix<double> embedded;
  std::vector<double> mean_length;
  Cycle cycle;

  Matrix<double> overprint_shares;  ///< [facies, overprint]
  std::vector<Matrix<double>> facies_to_overprint;
  std::vector<Matrix<double>> overprint_to_facies;
  std::vector<Matrix<double>> overprint_transiograms;
};

FaciesStatistics summarize(const Observations& observations);

}  // namespace cyclothem
