#pragma once

#include "core/matrix.hpp"

namespace cyclothem {

/// How `multiply` combines its matrices: result = scale · a · b, plus what was there if `add`.
struct Product {
  bool transpose_a = false;
  bool transpose_b = false;
  double scale = 1;
  bool add = false;
};

/// The matrix product, by BLAS' GEMM. The shapes must agree, and the result may not overlap a factor.
void multiply(MatrixView<const float> a, MatrixView<const float> b, MatrixView<float> result, Product how = {});
void multiply(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> result, Product how = {});

}  // namespace cyclothem
