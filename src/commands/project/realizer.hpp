#pragma once

#include <functional>

#include "commands/project/project.hpp"

namespace cyclothem {

/// Makes realizations on a group of ranks, each rank its own tiles. All that it hands on is masked to the deposit and
/// checked against the wells. Every method is collective over the group, and throws on all its ranks or on none.
class Realizer {
 public:
  /// Does the model's set-up.
  Realizer(Project& project, Communicator group, Log& log);

  /// Calls `take` equally often on every rank: with each of its tiles, and then with null while others have more.
  void realize(std::int64_t number, const std::function<void(const TileValues*)>& take);

 private:
  void fill(const Tile& tile, std::int64_t number);

  Project& project_;
  Communicator group_;
  Tiling tiling_;
  TileValues values_;
};

}  // namespace cyclothem
