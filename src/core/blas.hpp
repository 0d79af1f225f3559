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

void multiply(MatrixView<const float> a, MatrixView<const float> b, MatrixView<float> result, Product how = {});
void multiply(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> result, Product how = {});

/// Holds a threaded BLAS to one thread while it lives. Ranks own the cores, and the number of threads would change the
/// rounding, and so the realizations.
class SingleThreadedBlas {
 public:
  SingleThreadedBlas();
  ~SingleThreadedBlas();
  SingleThreadedBlas(const SingleThreadedBlas&) = delete;
  SingleThreadedBlas& operator=(const SingleThreadedBlas&) = delete;

 private:
  int threads_before_ = 0;
};

}  // namespace cyclothem
