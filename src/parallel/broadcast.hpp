#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <type_traits>
#include <vector>

#include "parallel/communicator.hpp"

namespace cyclothem {

/// Gives all ranks the root's values, of any plain type. Collective.
template <class T>
requires std::is_trivially_copyable_v<T>
void broadcast_records(std::vector<T>& values, const Communicator& ranks) {
  auto count = static_cast<int>(values.size());
  MPI_Bcast(&count, 1, MPI_INT, 0, ranks.handle());
  values.resize(count);
  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(sizeof(T), MPI_BYTE, &type);
  MPI_Type_commit(&type);
  MPI_Bcast(values.data(), count, type, 0, ranks.handle());
  MPI_Type_free(&type);
}

/// Calls `list` on the root alone, so that a folder is read once and all ranks agree on what it holds. Collective.
std::vector<std::string> names_from_root(const std::function<std::vector<std::string>()>& list,
                                         const Communicator& ranks);

}  // namespace cyclothem
