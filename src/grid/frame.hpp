#pragma once

#include <cstdint>
#include <span>

#include "core/matrix.hpp"
#include "grid/grid.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {

enum class Layering { horizontal, proportional, follow_top, follow_base };

constexpr std::array<const char*, 4> layering_names = {"horizontal", "proportional", "follow_top", "follow_base"};

/// Places a grid between the top and base of a deposit. Models work in the grid's box, whose vertical coordinate is
/// called the level here; the frame turns levels into elevations, column by column.
class Frame {
 public:
  /// `top` and `base` are elevations [y, x]. An empty one does not bound; NaN leaves a column without deposit.
  explicit Frame(const Grid& grid = {}, Layering layering = Layering::horizontal, Matrix<double> top = {},
                 Matrix<double> base = {});

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] Layering layering() const { return layering_; }
  [[nodiscard]] const Matrix<double>& top() const { return top_; }
  [[nodiscard]] const Matrix<double>& base() const { return base_; }
  [[nodiscard]] bool bounded() const { return top_.rows() > 0 || base_.rows() > 0; }

  /// elevation = offset + stretch · level. Not finite where a column has no deposit.
  struct Placement {
    double offset = 0;
    double stretch = 1;
  };
  [[nodiscard]] Placement placement(const Column& column) const;
  [[nodiscard]] double elevation(const Column& column, double level) const;
  [[nodiscard]] double level(const Column& column, double elevation) const;

  /// The cells of a column whose centres lie in the deposit.
  [[nodiscard]] Range active(const Column& column) const;

  [[nodiscard]] Index active_cells() const;

  /// Sets the cells outside the deposit to `no_facies`.
  void mask(const Tile& tile, std::span<std::uint8_t> codes) const;

 private:
  Grid grid_;
  Layering layering_;
  Matrix<double> top_;
  Matrix<double> base_;
};

/// The cells whose centres have base <= level < top. A centre within rounding of either counts as on it.
Range cells_between(const Grid& grid, double base, double top);

}  // namespace cyclothem
