#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

/// An easting and a northing.
using PlanPoint = std::array<double, 2>;

/// A cell's eight corners in world coordinates, with z as elevation. Corner n lies at the far end of the cell's first
/// lateral axis if n & 1, of its second if n & 2, and on its top if n & 4.
using Hexahedron = std::array<Point, 8>;

/// The grid of a user's flow model. Its cells are numbered as that model reads arrays: through one layer's columns,
/// and then the next layer's, from the top.
class SimulationGrid {
 public:
  enum class Kind { modflow, corner_point };

  virtual ~SimulationGrid() = default;

  [[nodiscard]] Index columns() const { return shape[0] * shape[1]; }
  [[nodiscard]] Index size() const { return columns() * shape[2]; }

  /// For a polygonal cell, the box around it along the model's x and y. Finite for every active cell.
  [[nodiscard]] virtual Hexahedron corners(Index cell) const = 0;
  /// The polygon of a column's cells. Empty where the corners say it all.
  [[nodiscard]] virtual std::span<const PlanPoint> polygon(Index /*column*/) const { return {}; }

  Kind kind = Kind::modflow;
  std::string file;                  ///< For messages.
  std::array<Index, 3> shape{};      ///< Cells in a row, rows and layers. A DISV layer is one row.
  std::vector<std::uint8_t> active;  ///< For each cell.
  Index collapsed = 0;               ///< Cells that the file calls active, but that have no thickness and so are not.
  PlanPoint origin{};                ///< Of the model's own coordinates.
  std::string unit;                  ///< Of length, if the file names one other than the metre.
  std::string crs;                   ///< If the file names one.
  std::uint64_t fingerprint = 0;     ///< Of the files that were read.
};

/// The most cells of a simulation grid. Repeat counts let a few bytes of GRDECL ask for any amount of memory.
constexpr Index most_simulation_cells = 100'000'000;

/// Reads the binary grid file of a MODFLOW 6 model, or a corner-point GRDECL, whichever the file's content is. Throws
/// an InputError for anything else.
std::unique_ptr<SimulationGrid> read_simulation_grid(const std::filesystem::path& path);

/// The box around a set of points.
struct Extent {
  Point low{infinity, infinity, infinity};
  Point high{-infinity, -infinity, -infinity};

  void add(const Point& point);
  /// "x 0 to 10, y 0 to 20, elevation -5 to 0".
  [[nodiscard]] std::string text() const;
};

/// Of the active cells, in world coordinates.
Extent extent_of(const SimulationGrid& grid);

}  // namespace cyclothem
