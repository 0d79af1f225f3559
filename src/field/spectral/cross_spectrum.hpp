#pragma once

#include <complex>
#include <vector>

#include "core/matrix.hpp"
#include "field/spectral/lattice_spectrum.hpp"

namespace cyclothem {

/// The spectral masses of a field's views on a product of frequencies, with the aliases folded in. A shift by part of
/// a cell turns each alias by another phase, so a rough field's views are not fully coherent: each frequency has a
/// Hermitian matrix over the views.
class CrossSpectrum {
 public:
  /// One entry of those matrices, [y, x]. The rows hold the frequencies (+x, +y), and then (+x, -y).
  using Entry = Matrix<std::complex<double>>;

  CrossSpectrum(const LatticeSpectrum& spectrum, std::array<FrequencyAxis, 2> axes);

  /// An axis of one cell has the single frequency 0.
  [[nodiscard]] const std::vector<double>& frequencies(int axis) const { return axes_[axis].at; }

  [[nodiscard]] const std::vector<double>& widths(int axis) const { return axes_[axis].width; }

  /// For views a <= b.
  [[nodiscard]] const Entry& entry(Index b, Index a) const { return entries_[a == b ? 0 : 1 + b * (b - 1) / 2 + a]; }

  /// The largest error in the correlation over a spread of lags, as a multiple of what is tolerated.
  [[nodiscard]] double misfit(const LatticeSpectrum& spectrum) const;

 private:
  [[nodiscard]] double signed_frequency(Index row) const;
  void sum_aliases(const LatticeSpectrum& spectrum, Matrix<double>& far);
  void add_far_mass(const LatticeSpectrum& spectrum, const Matrix<double>& far);
  void collapse(int axis);

  std::array<FrequencyAxis, 2> axes_;
  std::vector<Shift> offsets_;  ///< Between the views of each entry.
  std::vector<Entry> entries_;
};

}  // namespace cyclothem
