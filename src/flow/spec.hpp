#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "field/covariance/covariance.hpp"

namespace cyclothem {

/// What a facies or an overprint is to flow.
struct MaterialSpec {
  std::string name;
  std::optional<Point> conductivity;  ///< Along x, y and z; the median if it varies. An overprint may keep its host's.
  double log10_sd = 0;
  CovarianceSpec covariance;  ///< Of the logarithm, if that varies.
  std::optional<double> porosity;
};

/// Smaller conductivities, and their products with lengths, would underflow in single precision.
constexpr double least_conductivity = 1e-25;

/// A conductivity along x that was measured at a point in world coordinates.
struct Measurement {
  Point place{};
  double conductivity = 0;
  double log10_error = 0;  ///< A standard deviation; 0 is exact.

  /// What is wrong with it, or nothing.
  [[nodiscard]] std::string_view fault() const {
    if (conductivity < least_conductivity)
      return "the conductivity must be positive; give the value, not its logarithm";
    return log10_error < 0 ? "log10_error is a standard deviation, and cannot be negative" : "";
  }
};

/// The heads that upscaling puts on a block's faces.
enum class Boundary { linear, permeameter, periodic };
constexpr std::array<const char*, 3> boundary_names = {"linear", "permeameter", "periodic"};

struct UpscaleSpec {
  Boundary boundary = Boundary::linear;
  std::array<Index, 3> blocks{1, 1, 1};

  [[nodiscard]] Index count() const { return blocks[0] * blocks[1] * blocks[2]; }
};

constexpr std::array<const char*, 6> direction_names = {"x", "-x", "y", "-y", "z", "-z"};

struct TransportSpec {
  int direction = 0;  ///< Among their names.
  double head_drop = 1;
  Index particles = 96;
  bool pathlines = false;

  [[nodiscard]] int axis() const { return direction / 2; }
  [[nodiscard]] bool backward() const { return direction % 2 == 1; }
  /// The room that is kept for each path, or 0. One that passes every slice of the grid twice has a point at each face.
  [[nodiscard]] Index path_steps(const Grid& grid) const {
    return pathlines ? 2 * (grid.nx() + grid.ny() + grid.nz()) : 0;
  }
};

/// The `flow` of a study.
struct FlowSpec {
  Location where;
  std::vector<MaterialSpec> materials;      ///< The facies, and then the overprints from "none" on.
  std::filesystem::path measurements_file;  ///< Empty if there is none, or the study lists its measurements itself.
  std::vector<Measurement> measurements;
  std::optional<UpscaleSpec> upscale;
  std::optional<TransportSpec> transport;

  [[nodiscard]] bool has_porosity() const { return materials.front().porosity.has_value(); }
};

}  // namespace cyclothem
