#pragma once

#include <array>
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
    /// From many levels of a few wells, a piece of a log at a time. It serves a smooth covariance, at several times
    /// the cost.
    near_logs
  };

  PrecisionFactor(const PriorAtData& prior, double nugget, Method method);

  /// Whether near values leave a typical one a fiftieth of its variance.
  static bool is_rough(const PriorAtData& prior, double nugget);

  [[nodiscard]] Index entries() const { return Chunk::rows * std::ssize(chunks_); }

  /// A·x, whose entries are independent and standard if x is a draw of the prior. Single precision leaves them within
  /// about 10⁻⁴. Some zeros follow.
  [[nodiscard]] std::vector<float> whiten(std::span<const double> values) const;
  /// Updates A·x for a change of one value.
  void add_change(Index value, float change, std::span<float> whitened) const;
  /// One entry of the precision times x, from A·x.
  [[nodiscard]] double pull_on(Index value, std::span<const float> whitened) const;
  /// The precision among some values. `scratch` starts empty, and serves one call after another.
  [[nodiscard]] Matrix<double> among(std::span<const Index> values, std::vector<double>& scratch) const;

  /// As many consecutive entries of a column of A as fill a vector register.
  struct Chunk {
    static constexpr Index rows = 8;

    std::array<float, rows> entries{};
    std::int32_t first = 0;
  };

 private:
  [[nodiscard]] std::span<const Chunk> column(Index value) const {
    return std::span(chunks_).subspan(starts_[value], starts_[value + 1] - starts_[value]);
  }

  std::vector<Chunk> chunks_;  ///< All entries that are not negligible, in one array so that it is read ahead.
  std::vector<Index> starts_;  ///< Of each column's, and the end.
};

}  // namespace cyclothem
