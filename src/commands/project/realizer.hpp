#pragma once

#include <functional>
#include <vector>

#include "commands/project/project.hpp"

namespace cyclothem {

struct CorrectedRealization {
  std::int64_t number = 0;
  CorrectionSize size;
};

/// Makes realizations on a group of ranks, each rank its own tiles. All that it hands on is masked to the deposit and
/// checked against the wells. Every method is collective over the group, and throws on all its ranks or on none.
class Realizer {
 public:
  /// Does the model's set-up.
  Realizer(Project& project, Communicator group, Log& log);

  /// Calls `take` equally often on every rank: with each of its tiles, and then with null while others have more.
  void realize(std::int64_t number, const std::function<void(const TileValues*)>& take);

  /// On the group's root, how far the given fields of each realization had to move. This is not collective.
  [[nodiscard]] const std::vector<CorrectedRealization>& corrections() const { return corrections_; }

 private:
  void fill(const Tile& tile, std::int64_t number);

  Project& project_;
  Communicator group_;
  Tiling tiling_;
  TileValues values_;
  std::vector<CorrectedRealization> corrections_;
};

}  // namespace cyclothem
