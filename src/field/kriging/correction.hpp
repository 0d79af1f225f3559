#pragma once

#include <span>
#include <vector>

#include "field/kriging/data_layout.hpp"
#include "field/spectral/component.hpp"

namespace cyclothem {

/// The dual kriging weights of one realization, arranged for one component. They are empty if it sees no data.
struct ComponentWeights {
  struct Datum {
    Column column;
    float weight = 0;
  };

  /// For a Markov component: the data that have a weight, by level, and where each level's begin.
  std::vector<Datum> data;
  std::vector<Index> level_starts;
  /// For any other: the weights projected on its vertical modes, [mode, site], and the layout's columns.
  Matrix<float> by_mode;
  std::span<const Column> columns;
};

/// One component's part of the correction Σ w_i · C(x, x_i), which conditions an unconditional field: kriging in dual
/// form. With C = lateral · vertical, the sum over the data is lateral, and the vertical factor is applied once after
/// it.
class KrigingCorrection {
 public:
  /// The component must outlive it.
  KrigingCorrection(const Component& component, const Grid& grid);

  /// An estimate of the bytes held, with the weights.
  [[nodiscard]] double memory(Index well_columns) const;

  /// `weights` has one for each value of the layout, which must outlive the result.
  [[nodiscard]] ComponentWeights arrange(const DataLayout& layout, std::span<const double> weights) const;

  /// For a component that is not Markov: adds to planes[mode, column of the tile]. It costs modes · sites a column.
  void add_to_planes(const ComponentWeights& weights, const Tile& tile, Index view, Matrix<float>& planes);

  /// For a Markov one: adds to its field[z, column of the tile]. It costs the data that are within reach of a column.
  void add_to_field(const ComponentWeights& weights, const Tile& tile, MatrixView<float> field);

 private:
  /// Made when first needed.
  const Matrix<float>& table_between(Index from, Index to);
  void sum_along_row(const ComponentWeights& weights, const Tile& row);

  const Component& component_;
  Grid grid_;
  std::vector<Matrix<float>> tables_;  ///< By lag, for each pair of views.
  Column reach_;                       ///< The longest lags at which the first of them is not 0.
  Matrix<float> scratch_;
};

}  // namespace cyclothem
