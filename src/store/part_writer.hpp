#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>

#include "parallel/communicator.hpp"
#include "store/layout.hpp"

namespace cyclothem {

/// Writes one part: a file with the realizations of a few seconds, which never changes once it has its name. Parts are
/// the checkpoints of a run. It has a dataset for each variable of the layout, whatever model described them. Every
/// method is collective over the group, and throws on all its ranks or on none.
class PartWriter {
 public:
  PartWriter(const std::filesystem::path& path, const Layout& layout, const Communicator& group);
  ~PartWriter();
  PartWriter(const PartWriter&) = delete;
  PartWriter& operator=(const PartWriter&) = delete;

  /// Adds a tile to the realization in hand. A rank with no tile for this call passes null.
  void write(const TileValues* values);

  /// Declares the realization in hand whole.
  void finish(std::int64_t number);

  /// Closes the file, reads it back, syncs and names it. A part that is not committed leaves nothing behind.
  void commit();

  /// The mean size of its realizations so far.
  [[nodiscard]] double bytes_a_realization() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cyclothem
