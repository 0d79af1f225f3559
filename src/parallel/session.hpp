#pragma once

#include "core/blas.hpp"

namespace cyclothem {

/// Starts and ends MPI for a program, with one BLAS thread a rank.
class Session {
 public:
  Session(int& argc, char**& argv);
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

 private:
  SingleThreadedBlas blas_;
};

}  // namespace cyclothem
