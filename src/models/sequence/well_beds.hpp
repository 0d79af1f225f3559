#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "models/model.hpp"
#include "models/sequence/spec.hpp"

namespace cyclothem {

/// What is known of one column of the grid, from the ground down.
struct WellBeds {
  struct Bed {
    int facies = 0;
    double thickness = 0;  ///< 0 for an outcrop.
    Location where;
  };
  std::string name;
  Column column;
  std::vector<Bed> beds;    ///< Neighbours differ in facies.
  bool open = true;         ///< It stops inside its last bed.
  double unlogged_top = 0;  ///< With `unlogged_top: nearest`, how far below the ground its log starts.
};

/// The level from which the layers hang: `grid.top`, or for a unit its mean top or its highest logged cell.
class Ground {
 public:
  explicit Ground(const Setting& setting);
  [[nodiscard]] double at(const Column& column) const;

 private:
  const Frame& frame_;
  std::optional<double> of_unit_;
};

/// A well for each column with logged cells or an outcrop, ordered by y and then x. Each agrees with all its cells.
std::vector<WellBeds> find_well_beds(const SequenceSpec& spec, const Setting& setting, Log& log);

std::uint64_t fingerprint_of(std::span<const WellBeds> wells);

}  // namespace cyclothem
