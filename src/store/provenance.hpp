#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cyclothem {

/// Which of a folder's builds drew each realization, since another build may draw another one from the same seed.
///
/// Before a run draws anything, it claims the realizations that it will draw. The last claim to a number holds, and
/// what nobody has claimed is the first build's. That stays true through a kill, and is empty with only one build.
struct Provenance {
  /// A position in the manifest's builds, and the first, last and step of a series of realizations.
  using Claim = std::array<std::int64_t, 4>;

  std::vector<Claim> claims;

  [[nodiscard]] std::size_t build_of(std::int64_t number) const;
  /// The numbers must ascend.
  void claim(std::size_t build, std::span<const std::int64_t> numbers);
};

}  // namespace cyclothem
