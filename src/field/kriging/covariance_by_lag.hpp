#pragma once

#include <span>
#include <vector>

#include "field/kriging/data_layout.hpp"
#include "field/spectral/component.hpp"

namespace cyclothem {

/// The covariance among a layout's values, free of any matrix. It is a sum of products of two tables by lag,
///
///     C(i, j) = Σ lateral[column of j − column of i] · vertical[level of j − level of i],
///
/// so its memory is that of a few levels of the grid, however many the data are.
class CovarianceByLag {
 public:
  /// The components are those that the layout's fields use. The layout must outlive it.
  CovarianceByLag(std::span<const Component* const> components, const Grid& grid, const DataLayout& layout);

  [[nodiscard]] double at(Index first, Index second) const;

  /// Some rows of C · weights, in single precision. A row has the same bits among whichever others it is made, and
  /// costs as much as the layout has columns.
  [[nodiscard]] std::vector<double> product(std::span<const double> weights, Range rows) const;

 private:
  /// From one field to another. Both tables have lag 0 in the middle.
  struct Term {
    int from = 0;
    int to = 0;
    Matrix<float> lateral;
    std::vector<double> vertical;
  };

  /// The weights of the term's first field, with the vertical factor applied: [level, column].
  [[nodiscard]] Matrix<float> spread_vertically(const Term& term, std::span<const double> weights) const;

  const DataLayout& layout_;
  std::vector<Term> terms_;
  std::vector<Index> places_;  ///< For each column. Their differences are steps within a lateral table.
};

}  // namespace cyclothem
