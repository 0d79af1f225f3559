#pragma once

#include <array>
#include <filesystem>
#include <memory>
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

class HarmonicsPool;

/// The keys of the model, as docs/surfaces.md describes them.
struct SurfacesSpec {
  Location where;
  std::optional<Index> count;  ///< Empty is `auto`, unless there are means.
  std::vector<double> means;   ///< Ascending.
  SurfaceCovarianceSpec covariance;
  SurfaceCovarianceSpec erosive_covariance;  ///< Empty for the same.
  ReliefSpec relief;
  // Where the youngest surface has these, the three above are the oldest one's.
  SurfaceCovarianceSpec last_covariance;
  SurfaceCovarianceSpec last_erosive_covariance;
  std::optional<ReliefSpec> last_relief;
  double erosion = 0;               ///< The probability that an event is erosive: ξ of Schorpp et al.
  double alpha = 1;                 ///< Their clustering parameter α.
  std::vector<double> proportions;  ///< Empty is `auto`.
  Matrix<double> transitions;       ///< [below, above]; empty for none.
  bool transitions_from_wells = false;
  bool has_image = false;  ///< Not written: the study has a `fit.image`, which then gives what is `auto`.
  std::shared_ptr<HarmonicsPool> harmonics;  ///< Not written, and null but in a fit.

  [[nodiscard]] bool count_is_auto() const { return !count && means.empty(); }
};

/// A number of the spec that is `auto` and takes a search.
struct OpenValue {
  enum class Kind { length, variance, erosion, alpha };

  Kind kind = Kind::length;
  std::string key;  ///< Its path in the study, for messages.
  double* value = nullptr;
  int axis = 0;  ///< Of a length.
};

/// They point into the spec, which must outlive them.
std::vector<OpenValue> open_values(SurfacesSpec& spec);

}  // namespace cyclothem
