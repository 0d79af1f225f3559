#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "field/truncated/prior_at_data.hpp"

namespace cyclothem {

/// The covariance of a PriorAtData in single precision, with the two products that WindowedDynamics needs: one column
/// on a few values, and many columns on all. Values are here numbered by field, then by level and then by column, so
/// that those within vertical reach of one are contiguous.
///
/// Both products return the part of their cost that the length of a window changes. It is counted, not timed, so that
/// it is the same on any machine; its unit is about a nanosecond.
class CovarianceByLevel {
 public:
  /// Some values in ascending order, which may repeat, each with a sign.
  struct Subset {
    std::vector<std::int32_t> values;
    std::vector<float> signs;
    // `index` fills the rest.
    std::vector<std::int32_t> columns;
    std::vector<std::int32_t> levels;
    std::vector<std::int32_t> starts;  ///< The first member on each level of each field.
    std::vector<float> scratch;
  };

  /// The multiples of one value's column that go to two vectors.
  struct Impulse {
    std::int32_t value = 0;
    float for_first = 0;
    float for_second = 0;
  };

  struct Workspace {
    Matrix<float> by_level;
    Matrix<float> vertical;
    Matrix<float> product;
    std::vector<std::int32_t> levels;
  };

  /// The prior must outlive it.
  explicit CovarianceByLevel(const PriorAtData& prior);

  /// For each value here, its number in the prior.
  [[nodiscard]] const std::vector<Index>& order() const { return order_; }
  [[nodiscard]] double variance(Index value) const { return fields_[field_of(value)].variance; }

  /// Must follow any change of a subset's values.
  void index(Subset& subset) const;

  /// For each member m: first[m] += for_first · sign[m] · C(value, m), and the same for the second.
  double add_column(const Impulse& impulse, Subset& subset, float* first, float* second) const;

  /// The same on all values and without signs, for impulses in ascending order. They are summed laterally on each
  /// level first, and the vertical factor is applied once to those sums: by recursion if it is exponential, and else by
  /// a matrix product.
  double add_columns(std::span<const Impulse> impulses, float* first, float* second, Workspace& workspace) const;

 private:
  struct Term {
    const PriorAtData::Coupling* coupling = nullptr;
    MatrixView<const float> lateral;  ///< [from column, to column]
    std::vector<float> by_lag;        ///< Lag 0 is in the middle.
    std::vector<Range> bands;  ///< For each row of `lateral`. Wells are ordered by y, so distant ones leave its ends 0.
  };
  /// The terms from one field to another.
  struct Target {
    Index field = 0;
    Range lags;
    std::vector<Term> terms;
  };
  struct Field {
    double variance = 0;
    std::vector<Target> targets;
  };

  [[nodiscard]] Index field_of(Index value) const { return rows_[value] / level_count_; }
  [[nodiscard]] Index level_of(Index value) const { return rows_[value] % level_count_; }
  /// The values of a field on a range of levels.
  [[nodiscard]] Range values_on(Index field, Range levels) const;
  /// The levels that some lags reach from a range of them.
  [[nodiscard]] Range reached(Index lowest, Index highest, Range lags) const;

  double add_by_recursion(const Term& term, Index field, std::span<const Impulse> impulses, bool upward,
                          std::array<float*, 2> vectors, Workspace& workspace) const;
  double add_by_product(const Term& term, Index field, std::span<const Impulse> impulses, std::array<float*, 2> vectors,
                        Workspace& workspace) const;

  std::int32_t level_count_;  ///< Levels and fields count only those that the data span.
  std::vector<Field> fields_;
  std::vector<Index> order_;
  std::vector<std::int32_t> columns_;  ///< For each value,
  std::vector<std::int32_t> rows_;     ///< and its field · levels + level.
  std::vector<std::int32_t> starts_;   ///< The first value of each such row.
};

}  // namespace cyclothem
