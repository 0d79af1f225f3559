#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "field/truncated/prior_at_data.hpp"

namespace cyclothem {

/// The inverse of the values' covariance, with a nugget, as Aᵀ·A. Each row of A takes from one value its
/// kriging estimate from earlier values, and divides by the kriging deviation.
class PrecisionFactor {
 public:
  enum class Method {
    /// From all earlier values, at a cost of n³.
    exact,
    /// From the nearest levels of the nearest earlier wells (Vecchia, 1988), at a cost of n. It is close only where
    /// `is_rough` holds, since only then do near values screen off the far ones.
    nearest,
    /// From many levels of the same wells, a piece of a log at a time. It serves a smooth covariance, at some ten times
    /// the cost.
    near_logs
  };

  PrecisionFactor(const PriorAtData& prior, double nugget, Method method);

  /// Whether near values leave a typical one a fiftieth of its variance.
  static bool is_rough(const PriorAtData& prior, double nugget);

  [[nodiscard]] Index entries() const { return entries_; }

  /// A·x, whose entries are independent and standard if x is a draw of the prior.
  [[nodiscard]] std::vector<double> whiten(std::span<const double> values) const;
  /// Updates A·x for a change of one value.
  void add_change(Index value, double change, std::span<double> whitened) const;
  /// One entry of the precision times x, from A·x.
  [[nodiscard]] double pull_on(Index value, std::span<const double> whitened) const;
  /// The precision among some values. `scratch` has a zero for each of all values, before and after.
  [[nodiscard]] Matrix<double> among(std::span<const Index> values, std::span<double> scratch) const;

  /// The entries of a column of A that are not negligible, in runs of rows.
  struct Column {
    struct Run {
      std::int32_t first = 0;
      std::int32_t count = 0;
    };
    std::vector<Run> runs;
    std::vector<float> entries;
  };

 private:
  /// Rows must come in ascending order.
  void add(Index row, Index column, double value);
  void add_rows(Index first, std::span<const Index> columns, const Matrix<double>& rows);

  std::vector<Column> columns_;
  Index entries_ = 0;
};

}  // namespace cyclothem
