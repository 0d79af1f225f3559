#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "store/inventory.hpp"
#include "store/layout.hpp"

namespace cyclothem {

/// Reads the codes of a published ensemble.
class EnsembleReader {
 public:
  EnsembleReader(const std::filesystem::path& path, const Layout& layout);
  ~EnsembleReader();
  EnsembleReader(const EnsembleReader&) = delete;
  EnsembleReader& operator=(const EnsembleReader&) = delete;

  [[nodiscard]] Index realizations() const;
  [[nodiscard]] std::vector<std::int64_t> numbers() const;

  /// [z, column] on any rectangle, for the realization at a position in the file. Whole tiles are quickest.
  void read(const Variable& variable, Index position, const Tile& area, std::span<std::uint8_t> codes) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cyclothem
