#include "core/blas.hpp"

#include <dlfcn.h>

namespace cyclothem {
namespace {

/// Returns the earlier number, or 0 if the BLAS is not OpenBLAS.
int set_blas_threads(int threads) {
  const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
  const auto set = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  if (get == nullptr || set == nullptr) return 0;
  const int before = get();
  set(threads);
  return before;
}

}  // namespace

SingleThreadedBlas::SingleThreadedBlas() : threads_before_(set_blas_threads(1)) {}

SingleThreadedBlas::~SingleThreadedBlas() {
  if (threads_before_ > 1) set_blas_threads(threads_before_);
}

}  // namespace cyclothem
