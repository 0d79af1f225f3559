#pragma once

#include <cstdint>
#include <span>
#include <utility>

#include "core/matrix.hpp"
#include "grid/coordinate_system.hpp"
#include "grid/grid.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {

enum class Layering { horizontal, proportional, follow_top, follow_base };

constexpr std::array<const char*, 4> layering_names = {"horizontal", "proportional", "follow_top", "follow_base"};

/// Places a grid between the top and base of a deposit, and within its outline. Models work in the grid's box, whose
/// vertical coordinate is called the level here; the frame turns levels into elevations, column by column.
class Frame {
 public:
  /// `top` and `base` are elevations [y, x]. An empty one does not bound; NaN leaves a column without deposit.
  explicit Frame(const Grid& grid = {}, Layering layering = Layering::horizontal, Matrix<double> top = {},
                 Matrix<double> base = {});

  /// `inside` is [y, x], and 0 at the columns that hold no deposit. An empty one does not bound.
  void set_outline(Matrix<std::uint8_t> inside) { outline_ = std::move(inside); }
  void set_crs(CoordinateSystem crs) { crs_ = std::move(crs); }

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] Layering layering() const { return layering_; }
  [[nodiscard]] const Matrix<double>& top() const { return top_; }
  [[nodiscard]] const Matrix<double>& base() const { return base_; }
  [[nodiscard]] const Matrix<std::uint8_t>& outline() const { return outline_; }
  [[nodiscard]] const CoordinateSystem& crs() const { return crs_; }

  /// Whether a surface or an outline may leave cells outside the deposit.
  [[nodiscard]] bool bounded() const { return top_.rows() > 0 || base_.rows() > 0 || outline_.rows() > 0; }
  [[nodiscard]] bool within_outline(const Column& c) const { return outline_.rows() == 0 || outline_(c.j, c.i) != 0; }

  /// elevation = offset + stretch · level. Not finite where a surface that it needs has no value.
  struct Placement {
    double offset = 0;
    double stretch = 1;
  };
  [[nodiscard]] Placement placement(const Column& column) const;
  [[nodiscard]] double elevation(const Column& column, double level) const;
  [[nodiscard]] double level(const Column& column, double elevation) const;

  /// The cells of a column whose centres lie in the deposit: none outside the outline.
  [[nodiscard]] Range active(const Column& column) const;

  [[nodiscard]] Index active_cells() const;

  /// Sets the cells outside the deposit to `no_facies`.
  void mask(const Tile& tile, std::span<std::uint8_t> codes) const;

 private:
  Grid grid_;
  Layering layering_;
  Matrix<double> top_;
  Matrix<double> base_;
  Matrix<std::uint8_t> outline_;
  CoordinateSystem crs_;
};

/// The cells whose centres have base <= level < top. A centre within rounding of either counts as on it.
Range cells_between(const Grid& grid, double base, double top);

}  // namespace cyclothem
