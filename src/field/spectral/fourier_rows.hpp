#pragma once

#include <array>
#include <complex>
#include <span>
#include <utility>
#include <vector>

#include "core/matrix.hpp"

namespace cyclothem {

/// Sums of harmonics at all cells of an axis, by a non-uniform fast Fourier transform: each frequency is spread over a
/// few of an even, finer set, and the blur is divided out after the transform. Its error is that of single precision.
///
/// Sixteen rows go through together, as the real and imaginary parts of eight vector lanes. The arithmetic is thus the
/// same on every call, which that of a library with a planner need not be.
class FourierRows {
 public:
  /// The frequencies are in radians a cell, from 0 to π. Phases count from the axis' middle.
  FourierRows(std::span<const double> frequencies, Index cells);

  /// Each row begins with the factors of the cosines and then those of the sines, and gets the sums in their place.
  void evaluate(MatrixView<float> rows);

  static constexpr Index lanes = 8;  ///< The rows transformed at once: the floats of a 256-bit register.
  static constexpr Index width = 8;  ///< The even frequencies that one is spread over.

  struct alignas(64) Value {
    std::array<float, lanes> real{};
    std::array<float, lanes> imaginary{};
  };
  struct Spread {
    Index first = 0;
    std::array<float, width> weights{};
    std::complex<float> turn;  ///< Halves the factors, and moves the middle onto a cell.
  };

 private:
  std::vector<Spread> spreads_;
  std::vector<std::complex<float>> twiddles_;
  std::vector<std::pair<Index, float>> outputs_;  ///< For each cell, its place in the transform and its factor.
  std::vector<Value> factors_;
  std::vector<Value> even_;
};

}  // namespace cyclothem
