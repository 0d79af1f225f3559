#pragma once

#include <string>

#include "parallel/communicator.hpp"

namespace cyclothem {

/// The bytes that each rank can count on: its node's memory, or less under a control group, a SLURM job or a limit on
/// address space, shared among the node's ranks. The least over all ranks.
double memory_for_each_rank(const Communicator& ranks);

/// The processor's make and model, which decide how BLAS rounds.
std::string processor_name();

/// Names this process among all that ever run on any node, as NODE-PID-START. It may stand in a file's name.
std::string process_identity();

/// True if the process of that identity ran on this node and runs no longer. Of another node's, nothing is known.
bool is_known_to_have_ended(const std::string& identity);

/// The linker's hash of the code that is running, or "unknown".
std::string build_id();

}  // namespace cyclothem
