#pragma once

namespace cyclothem {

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
