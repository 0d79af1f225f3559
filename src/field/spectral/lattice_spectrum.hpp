#pragma once

#include <array>
#include <span>
#include <vector>

#include "field/covariance/covariance.hpp"
#include "field/spectral/radial_spectrum.hpp"

namespace cyclothem {

/// A lateral shift along x and y.
using Shift = std::array<double, 2>;

/// The nodes of a quadrature over the frequencies of one axis, in radians a cell.
struct FrequencyAxis {
  std::vector<double> at;
  std::vector<double> width;
  int aliases = 0;  ///< How many turns of 2π either way are summed one by one.

  [[nodiscard]] Index size() const { return std::ssize(at); }
};

/// The lateral spectrum of a structure in the units of a grid's cells, seen through several shifts.
class LatticeSpectrum {
 public:
  LatticeSpectrum(const Structure& structure, const Grid& grid, std::span<const Shift> views);

  [[nodiscard]] Index cells(int axis) const { return cells_[axis]; }

  /// In cells. Views too far apart to be correlated are moved closer, by whole cells.
  [[nodiscard]] const std::vector<Shift>& views() const { return views_; }

  /// At a lag in cells.
  [[nodiscard]] double correlation(double along_x, double along_y) const;
  /// The spectral density at some frequencies along x and one along y, in radians a cell.
  void densities(std::span<const double> along_x, double along_y, std::span<double> result) const;

  /// Frequencies that resolve each of some spectra on one grid, more finely as `refinement` rises from 0.
  static FrequencyAxis frequencies(std::span<const LatticeSpectrum> spectra, int axis, int refinement);
  /// How many those are for this one alone, without refinement and at no cost.
  [[nodiscard]] double frequency_count(int axis) const;

  /// The mass past the aliases that are summed: that which leaves along x, and along y.
  [[nodiscard]] std::array<double, 2> far_mass(const std::array<FrequencyAxis, 2>& axes) const;

 private:
  struct Spacing;

  [[nodiscard]] Spacing spacing_of(int axis, int refinement) const;
  /// The half-width in cells, along an axis, of the ellipse of one scale.
  [[nodiscard]] double extent(int axis) const;
  void close_gaps(int axis);

  Structure structure_;
  Shift spacing_;
  std::array<Index, 2> cells_;
  std::vector<Shift> views_;
  RadialSpectrum radial_;
  std::array<Shift, 2> axes_{};  ///< The two scales as vectors, in cells.
  double area_;                  ///< Of the parallelogram that they span.
};

}  // namespace cyclothem
