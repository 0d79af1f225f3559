#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace cyclothem {

/// A window on a matrix stored row by row.
template <class T>
struct MatrixView {
  T* data = nullptr;
  Index rows = 0;
  Index columns = 0;
  Index stride = columns;

  T& operator()(Index row, Index column) const { return data[row * stride + column]; }
  operator MatrixView<const T>() const { return {data, rows, columns, stride}; }
  [[nodiscard]] MatrixView row_range(Index first, Index count) const {
    return {data + first * stride, count, columns, stride};
  }
  [[nodiscard]] MatrixView column_range(Index first, Index count) const { return {data + first, rows, count, stride}; }
};

/// A dense matrix stored row by row. It only holds values, and is cheap to include where Eigen is not; the algebra is
/// in linalg/.
template <class T>
class Matrix {
 public:
  Matrix() = default;
  Matrix(Index rows, Index columns, T value = {}) : rows_(rows), columns_(columns), values_(rows * columns, value) {}

  /// Changes the shape and leaves the values unspecified. Storage is kept, so scratch matrices do not reallocate.
  void reshape(Index rows, Index columns) {
    rows_ = rows;
    columns_ = columns;
    if (std::ssize(values_) < rows * columns) values_.resize(rows * columns);
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }
  T& operator()(Index row, Index column) { return values_[row * columns_ + column]; }
  const T& operator()(Index row, Index column) const { return values_[row * columns_ + column]; }
  [[nodiscard]] std::span<T> values() { return {values_.data(), static_cast<std::size_t>(rows_ * columns_)}; }
  [[nodiscard]] std::span<const T> values() const {
    return {values_.data(), static_cast<std::size_t>(rows_ * columns_)};
  }
  [[nodiscard]] std::span<T> row(Index row) { return values().subspan(row * columns_, columns_); }
  [[nodiscard]] std::span<const T> row(Index row) const { return values().subspan(row * columns_, columns_); }
  [[nodiscard]] MatrixView<T> view() { return {values_.data(), rows_, columns_}; }
  [[nodiscard]] MatrixView<const T> view() const { return {values_.data(), rows_, columns_}; }

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  std::vector<T> values_;
};

/// One column of a matrix.
template <class T>
std::vector<T> column_of(const Matrix<T>& matrix, Index column) {
  std::vector<T> values(matrix.rows());
  for (Index row = 0; row < matrix.rows(); ++row) values[row] = matrix(row, column);
  return values;
}

}  // namespace cyclothem
