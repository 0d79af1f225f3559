#pragma once

#include <complex>
#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "core/random.hpp"
#include "field/spectral/lattice_spectrum.hpp"

namespace cyclothem {

class CrossSpectrum;

/// A Gaussian field in the plane as a sum of fixed harmonics with random amplitudes: Y · W · Xᵀ, where X and Y hold the
/// cosines and then the sines of each axis' frequencies at its cells. Each view of the field has its own W.
///
/// The amplitudes are independent normal values whose variances are the spectral masses of a quadrature. The field is
/// thus exactly Gaussian, unlike a sum of harmonics at random frequencies, and its covariance is that quadrature.
class Harmonics {
 public:
  /// Refines the frequencies until the correlation is right to a part in a thousand.
  explicit Harmonics(const LatticeSpectrum& spectrum);
  /// The same for several spectra on one grid, whose amplitudes can then be added.
  static std::vector<Harmonics> on_shared_frequencies(std::span<const LatticeSpectrum> spectra);

  [[nodiscard]] const std::vector<double>& frequencies(int axis) const { return frequencies_[axis]; }
  [[nodiscard]] Index views() const { return views_; }

  [[nodiscard]] const std::vector<double>& widths_along_y() const { return widths_; }
  [[nodiscard]] Index sources() const { return std::ssize(sources_); }
  /// What a source's complex noise gives to a view at one pair of frequencies. The rows hold +y, and then −y.
  [[nodiscard]] std::complex<double> factor(Index source, Index view, Index row, Index column) const;
  /// Leaves out the higher frequencies along x from the noise and the amplitudes.
  void keep_along_x(Index count);

  /// The error that was left, as a multiple of that tolerance.
  [[nodiscard]] double misfit() const { return misfit_; }

  /// The number of standard normal values in one draw.
  [[nodiscard]] Index noise_size() const { return std::ssize(sources_) * 4 * rows() * columns(); }

  /// The W of a view, which is linear in the noise, plus what was there if `add`.
  void amplitudes(std::span<const float> noise, Index view, Matrix<float>& result, bool add = false) const;

 private:
  Harmonics(const CrossSpectrum& masses, Index views, double misfit);

  [[nodiscard]] Index rows() const { return std::ssize(frequencies_[1]); }
  [[nodiscard]] Index columns() const { return kept_; }

  /// A column of the Cholesky factors of the cross-spectrum: what one complex noise gives to each view. The matrices
  /// have the shape of the spectrum's entries; an empty one is zero.
  struct Source {
    std::vector<Matrix<float>> real;
    std::vector<Matrix<float>> imaginary;
  };

  std::array<std::vector<double>, 2> frequencies_;
  std::vector<double> widths_;
  Index kept_ = 0;
  Index views_;
  std::vector<Source> sources_;
  double misfit_ = 0;
};

}  // namespace cyclothem
