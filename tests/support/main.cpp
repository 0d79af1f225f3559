#include <gtest/gtest.h>

#include "parallel/communicator.hpp"
#include "parallel/session.hpp"

// Suites whose names begin with Parallel run on MPI_COMM_WORLD, and CTest repeats them on 2 and 3 ranks.
int main(int argc, char** argv) {
  const cyclothem::Session session(argc, argv);
  testing::InitGoogleTest(&argc, argv);
  const cyclothem::Communicator world(MPI_COMM_WORLD);
  return world.any(RUN_ALL_TESTS() != 0) ? 1 : 0;
}
