#pragma once

namespace cyclothem {

/// For a program to call before it starts MPI. HDF5 otherwise tidies up at exit and in MPI_Finalize, and crashes there
/// on a file that a full disk kept it from closing.
void start_store_without_clean_up();

}  // namespace cyclothem
