#include "field/kriging/lateral_tables.hpp"

#include <type_traits>
#include <utility>
#include <vector>

namespace cyclothem {
namespace {

/// Structure::lateral_at for lags in cells, with the rotation worked out once.
class LagCorrelation {
 public:
  LagCorrelation(const Structure& structure, const Grid& grid)
      : structure_(structure), grid_(grid), cosine_(std::cos(structure.angle)), sine_(std::sin(structure.angle)) {}

  double operator()(const Column& lag, const Shift& offset) const {
    const double east = static_cast<double>(lag.i) * grid_.spacing[0] + offset[0];
    const double north = static_cast<double>(lag.j) * grid_.spacing[1] + offset[1];
    const double value = structure_.lateral(std::sqrt(square((east * cosine_ + north * sine_) / structure_.scale[0]) +
                                                      square((north * cosine_ - east * sine_) / structure_.scale[1])));
    return std::abs(value) < 1e-16 ? 0 : value;  // Lost to rounding, and slow as a factor.
  }

 private:
  const Structure& structure_;
  const Grid& grid_;
  double cosine_;
  double sine_;
};

}  // namespace

Matrix<double> site_correlation(const Structure& structure, const Grid& grid, std::span<const Shift> views,
                                std::span<const Column> columns, double nugget) {
  const LagCorrelation correlation(structure, grid);
  std::vector<std::pair<Column, Shift>> sites;
  for (const Shift& view : views) {
    for (const Column& column : columns) sites.emplace_back(column, view);
  }
  Matrix<double> result(std::ssize(sites), std::ssize(sites), 1 + nugget);
  for (Index a = 0; a < result.rows(); ++a) {
    const auto& [from, from_view] = sites[a];
    for (Index b = 0; b < a; ++b) {
      const auto& [to, to_view] = sites[b];
      result(a, b) = result(b, a) =
          correlation({to.i - from.i, to.j - from.j}, {to_view[0] - from_view[0], to_view[1] - from_view[1]});
    }
  }
  return result;
}

template <class T>
Matrix<T> lag_table(const Structure& structure, const Grid& grid, const Shift& offset) {
  const LagCorrelation correlation(structure, grid);
  Matrix<T> table(2 * grid.ny() - 1, 2 * grid.nx() - 1);
  const bool symmetric = offset == Shift{};
  for (Index j = 0; j < (symmetric ? grid.ny() : table.rows()); ++j) {
    for (Index i = 0; i < table.columns(); ++i) {
      const double value = correlation({i + 1 - grid.nx(), j + 1 - grid.ny()}, offset);
      table(j, i) = static_cast<T>(std::is_same_v<T, float> ? single_or_zero(value) : value);
      if (symmetric) table(table.rows() - 1 - j, table.columns() - 1 - i) = table(j, i);
    }
  }
  return table;
}

template Matrix<float> lag_table(const Structure& structure, const Grid& grid, const Shift& offset);
template Matrix<double> lag_table(const Structure& structure, const Grid& grid, const Shift& offset);

}  // namespace cyclothem
