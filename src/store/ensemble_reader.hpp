#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>

#include "store/inventory.hpp"
#include "store/layout.hpp"

namespace cyclothem {

/// Reads the codes of a folder's realizations, as one ensemble in ascending order, from ensemble.h5 and the shard
/// files.
class EnsembleReader {
 public:
  /// All ranks see at least the realizations that the root does, even while a run adds more. Collective.
  EnsembleReader(const FolderPaths& paths, const Layout& layout, const Communicator& ranks);
  ~EnsembleReader();
  EnsembleReader(const EnsembleReader&) = delete;
  EnsembleReader& operator=(const EnsembleReader&) = delete;

  [[nodiscard]] Index realizations() const;
  [[nodiscard]] std::vector<std::int64_t> numbers() const;

  /// [z, column] on any rectangle, for the realization at a position in `numbers`. Whole tiles are quickest.
  void read(const Variable& variable, Index position, const Tile& area, std::span<std::uint8_t> codes) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cyclothem
