#pragma once

#include <optional>
#include <span>
#include <vector>

#include "field/truncated/covariance_by_level.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {

/// The simple kriging system (C + diagonal) · weights = residuals among a prior's values.
///
/// A small one is factored. A large one is never formed: conjugate gradients (Hestenes and Stiefel, 1952) take products
/// with C from its structure, and are preconditioned by the factors of its diagonal blocks (block Jacobi). Should they
/// stall, as exact data under a smooth covariance can make them, it is factored after all.
class KrigingSystem {
 public:
  /// The diagonal is in the prior's order, and must be positive. The prior must outlive the system.
  KrigingSystem(const PriorAtData& prior, std::vector<double> diagonal, Index iterate_above);

  /// Replaces the residuals by the weights, with which the kriged values miss them by at most 10⁻⁴. The result depends
  /// on the residuals alone.
  void solve(std::span<double> residuals);

  [[nodiscard]] bool is_factored() const { return whole_.has_value(); }

 private:
  struct Block {
    Range values;
    Cholesky factor;
  };

  [[nodiscard]] Cholesky factor_of(Range values) const;
  [[nodiscard]] std::vector<double> product_with(std::span<const double> weights) const;
  /// Empty if the iteration stalls.
  [[nodiscard]] std::vector<double> iterate(std::vector<double> residuals) const;

  const PriorAtData& prior_;
  std::vector<double> diagonal_;
  std::optional<Cholesky> whole_;
  std::optional<CovarianceByLevel> by_level_;  ///< With the blocks, for a large system.
  std::vector<Block> blocks_;
};

}  // namespace cyclothem
