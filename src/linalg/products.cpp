#include "linalg/products.hpp"

#include <cblas.h>

#include <algorithm>
#include <stdexcept>

namespace cyclothem {
namespace {

template <class T, class Gemm>
void call_gemm(Gemm gemm, MatrixView<const T> a, MatrixView<const T> b, MatrixView<T> result, Product how) {
  const Index inner = how.transpose_a ? a.rows : a.columns;
  if (inner != (how.transpose_b ? b.columns : b.rows) || result.rows != (how.transpose_a ? a.columns : a.rows) ||
      result.columns != (how.transpose_b ? b.rows : b.columns)) {
    throw std::logic_error("the shapes of a matrix product do not agree");
  }
  const auto order = [](bool transposed) { return transposed ? CblasTrans : CblasNoTrans; };
  const auto stride = [](Index length) { return static_cast<int>(std::max<Index>(length, 1)); };
  gemm(CblasRowMajor, order(how.transpose_a), order(how.transpose_b), static_cast<int>(result.rows),
       static_cast<int>(result.columns), static_cast<int>(inner), static_cast<T>(how.scale), a.data, stride(a.stride),
       b.data, stride(b.stride), how.add ? T{1} : T{0}, result.data, stride(result.stride));
}

}  // namespace

void multiply(MatrixView<const float> a, MatrixView<const float> b, MatrixView<float> result, Product how) {
  call_gemm(cblas_sgemm, a, b, result, how);
}

void multiply(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> result, Product how) {
  call_gemm(cblas_dgemm, a, b, result, how);
}

}  // namespace cyclothem
