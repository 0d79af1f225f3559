#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "field/spectral/autoregression.hpp"
#include "field/spectral/plane_transform.hpp"

namespace cyclothem {

/// A sum of structures with Markov vertical correlations, drawn on a whole grid from the bottom up.
///
/// Such a structure is an autoregression of planes, and so are its amplitudes. All structures have the same frequencies
/// here, so their amplitudes are added before they are transformed, and a level takes one transform however many they
/// are.
class MarkovField {
 public:
  struct Term {
    double weight = 1;  ///< The standard deviation.
    Autoregression vertical;
  };

  /// One spectrum for each term, each with one view.
  MarkovField(std::span<const LatticeSpectrum> spectra, std::vector<Term> terms, const Grid& grid);

  /// The largest of the terms' Harmonics::misfit.
  [[nodiscard]] double misfit() const;

  /// `values` is [z, y, x].
  void draw(const RandomStream& stream, std::span<float> values);

 private:
  Grid grid_;
  std::vector<Term> terms_;
  std::vector<Harmonics> harmonics_;
  PlaneTransform transform_;
};

}  // namespace cyclothem
