#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <vector>

#include "core/error.hpp"
#include "core/matrix.hpp"
#include "field/covariance/covariance.hpp"

namespace cyclothem {

// A study's `type: surfaces`. A number that is `auto` is NaN.

/// A structure in the plane. A raster takes the place of the number that it is named for.
struct SurfaceStructureSpec {
  StructureSpec structure;
  std::filesystem::path variance_file;
  std::array<std::filesystem::path, 2> length_files;
};

using SurfaceCovarianceSpec = std::vector<SurfaceStructureSpec>;

/// What is added to each mean: a raster, or a plane through the grid's centre.
struct ReliefSpec {
  std::filesystem::path file;
  double dip = 0;      ///< Degrees below the horizontal,
  double azimuth = 0;  ///< toward this many degrees clockwise from north.
};

/// The keys of the model, as docs/surfaces.md describes them.
struct SurfacesSpec {
  Location where;
  std::optional<Index> count;  ///< Empty is `auto`, unless there are means.
  std::vector<double> means;   ///< Ascending.
  SurfaceCovarianceSpec covariance;
  SurfaceCovarianceSpec erosive_covariance;  ///< Empty for the same.
  ReliefSpec relief;
  double erosion = 0;               ///< The probability that an event is erosive: ξ of Schorpp et al.
  double alpha = 1;                 ///< Their clustering parameter α.
  std::vector<double> proportions;  ///< Empty is `auto`.
  Matrix<double> transitions;       ///< [below, above]; empty for none.
  bool transitions_from_wells = false;
};

/// A number of the spec that is `auto` and takes a search.
struct OpenValue {
  enum class Kind { length, variance, erosion, alpha };

  Kind kind = Kind::length;
  std::string key;  ///< Its path in the study, for messages.
  double* value = nullptr;
};

/// They point into the spec, which must outlive them.
std::vector<OpenValue> open_values(SurfacesSpec& spec);

}  // namespace cyclothem
