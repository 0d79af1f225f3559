#pragma once

#include <vector>

#include "field/spectral/harmonics.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {

/// The part of a plane whose frequencies along x are high. At each of those, the sum over the frequencies along y has a
/// short range, so it is made as a moving average of noise that is numbered by row. Its cost for a row does not grow
/// with the grid, as that of the sum does.
class ShortWaves {
 public:
  /// The most rows that an average reaches either way.
  static constexpr Index most_reach = 48;

  /// Takes the frequencies along x from the lowest on which the averages are as good as the sums.
  explicit ShortWaves(const Harmonics& harmonics);

  /// Among the frequencies along x.
  [[nodiscard]] Range frequencies() const { return frequencies_; }
  /// Of the noise so many rows back, for a frequency counted from the first of these.
  [[nodiscard]] std::complex<float> weight(Index source, Index view, Index lag, Index frequency) const;

  /// Draws the noise that these rows need.
  void draw(const RandomStream& stream, Range rows);
  /// The factors of each frequency's cosine and sine along x, in one of those rows.
  void average(Index view, Index row, float* cosines, float* sines) const;

 private:
  /// [lag + most_reach, frequency]. An empty one is zero.
  struct Weights {
    Matrix<float> real;
    Matrix<float> imaginary;
  };

  Index views_;
  Range frequencies_;
  std::vector<Weights> weights_;  ///< [source · views + view]
  std::vector<Index> reaching_;   ///< For each distance, how many of the first frequencies reach that far.
  Range rows_;
  std::vector<Matrix<float>> noise_;  ///< The real and the imaginary part of each source: [row, frequency].
};

}  // namespace cyclothem
