#pragma once

#include <optional>
#include <span>
#include <vector>

#include "field/kriging/covariance_by_lag.hpp"
#include "linalg/cholesky.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// The simple kriging system (C + diagonal) · weights = residuals among a layout's values.
///
/// A small one is factored. A large one is never formed, and a group of ranks shares it: conjugate gradients take
/// products with C from its structure, and are preconditioned by the factors of its diagonal blocks (block Jacobi).
/// Each rank holds the factors of its own rows, and makes those rows of each product. Should the iteration stall, as
/// exact data under a smooth covariance can make it, the root factors the system after all.
class KrigingSystem {
 public:
  /// The components are those that the layout's fields use. The diagonal is in the layout's order, and must be
  /// positive. The layout must outlive the system. Not collective.
  KrigingSystem(const std::vector<const Component*>& components, const Grid& grid, const DataLayout& layout,
                std::vector<double> diagonal, Index iterate_above, Communicator group = Communicator());

  /// Replaces the residuals by the weights, with which the kriged values miss them by at most 10⁻⁴. The result depends
  /// on the residuals alone, and not on the ranks. For a large system it is collective, and all give the same
  /// residuals.
  void solve(std::span<double> residuals);

  [[nodiscard]] bool is_factored() const { return whole_.has_value(); }
  /// Those of a large system that this rank has.
  [[nodiscard]] Range own_rows() const { return own_rows_; }

 private:
  struct Block {
    Range values;
    Cholesky factor;
  };

  /// These give this rank's rows.
  [[nodiscard]] std::vector<double> product_with(std::span<const double> weights) const;
  [[nodiscard]] std::vector<double> preconditioned(std::span<const double> residuals) const;

  std::vector<double> diagonal_;
  Communicator group_;
  std::optional<Cholesky> whole_;
  std::optional<CovarianceByLag> by_lag_;  ///< With the blocks, for a large system.
  std::vector<Block> blocks_;
  Range own_rows_;
};

}  // namespace cyclothem
