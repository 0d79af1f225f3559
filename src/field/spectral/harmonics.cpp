#include "field/spectral/harmonics.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"
#include "field/spectral/cross_spectrum.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

/// The masses of several spectra on the same frequencies, and how well each reproduces its correlation.
struct Quadrature {
  std::vector<CrossSpectrum> masses;
  std::vector<double> misfits;

  [[nodiscard]] double misfit() const { return misfits.empty() ? infinity : std::ranges::max(misfits); }
};

Quadrature refine(std::span<const LatticeSpectrum> spectra) {
  constexpr int most_refinements = 6;  // Ends the search for a spectrum that never meets its tolerance.
  constexpr double most_terms = 2e9;   // Of the sum over frequencies and aliases: tens of seconds.
  Quadrature best;
  for (int refinement = 0; best.misfit() > 1 && refinement <= most_refinements; ++refinement) {
    const std::array axes = {LatticeSpectrum::frequencies(spectra, 0, refinement),
                             LatticeSpectrum::frequencies(spectra, 1, refinement)};
    const auto terms = [&](int axis) { return static_cast<double>(axes[axis].size() * (2 * axes[axis].aliases + 1)); };
    if (refinement > 0 && 2 * terms(0) * terms(1) > most_terms) break;
    Quadrature finer;
    for (const LatticeSpectrum& spectrum : spectra)
      finer.misfits.push_back(finer.masses.emplace_back(spectrum, axes).misfit(spectrum));
    // More frequencies cost every realization, so they must gain something.
    if (refinement == 0 || finer.misfit() < 0.9 * best.misfit()) best = std::move(finer);
  }
  return best;
}

/// The Hermitian matrix among the views at one pair of frequencies.
void gather_views(const CrossSpectrum& spectrum, Index row, Index i, Matrix<std::complex<double>>& matrix) {
  for (Index b = 0; b < matrix.rows(); ++b) {
    matrix(b, b) = spectrum.entry(0, 0)(row, i).real();
    for (Index a = 0; a < b; ++a) matrix(a, b) = std::conj(matrix(b, a) = spectrum.entry(b, a)(row, i));
  }
}

/// The two harmonics of a frequency pair, Re[p·exp(i(x + y)) + m·exp(i(x - y))], expanded into products of cosines and
/// sines. `plus` and `minus` give p and m; the noise holds their four normal values, a run of each.
template <bool IsComplex, bool Add>
CYCLOTHEM_VECTORIZED void mix_noise(const Matrix<float>& real, const Matrix<float>& imaginary, const float* noise,
                                    Matrix<float>& result) {
  const Index rows = real.rows() / 2;
  const Index n = real.columns();
  for (Index row = 0; row < rows; ++row, noise += 4 * n) {
    const float* plus = &real(row, 0);
    const float* minus = &real(rows + row, 0);
    const float* plus_turned = IsComplex ? &imaginary(row, 0) : nullptr;
    const float* minus_turned = IsComplex ? &imaginary(rows + row, 0) : nullptr;
    float* cosine_y = &result(row, 0);
    float* sine_y = &result(rows + row, 0);
#pragma omp simd
    for (Index i = 0; i < n; ++i) {
      float p_real = plus[i] * noise[i];
      float p_imaginary = plus[i] * noise[n + i];
      float m_real = minus[i] * noise[2 * n + i];
      float m_imaginary = minus[i] * noise[3 * n + i];
      if constexpr (IsComplex) {
        p_real -= plus_turned[i] * noise[n + i];
        p_imaginary += plus_turned[i] * noise[i];
        m_real -= minus_turned[i] * noise[3 * n + i];
        m_imaginary += minus_turned[i] * noise[2 * n + i];
      }
      cosine_y[i] = (Add ? cosine_y[i] : 0) + m_real + p_real;
      cosine_y[n + i] = (Add ? cosine_y[n + i] : 0) - m_imaginary - p_imaginary;
      sine_y[i] = (Add ? sine_y[i] : 0) + m_imaginary - p_imaginary;
      sine_y[n + i] = (Add ? sine_y[n + i] : 0) + m_real - p_real;
    }
  }
}

}  // namespace

std::vector<Harmonics> Harmonics::on_shared_frequencies(std::span<const LatticeSpectrum> spectra) {
  const Quadrature quadrature = refine(spectra);
  std::vector<Harmonics> all;
  for (std::size_t n = 0; n < spectra.size(); ++n)
    all.push_back({quadrature.masses[n], std::ssize(spectra[n].views()), quadrature.misfits[n]});
  return all;
}

Harmonics::Harmonics(const LatticeSpectrum& spectrum)
    : Harmonics(std::move(on_shared_frequencies({&spectrum, 1}).front())) {}

Harmonics::Harmonics(const CrossSpectrum& masses, Index views, double misfit) : views_(views), misfit_(misfit) {
  frequencies_ = {masses.frequencies(0), masses.frequencies(1)};
  widths_ = masses.widths(1);
  kept_ = std::ssize(frequencies_[0]);
  std::vector<Source> sources(views_, {std::vector<Matrix<float>>(views_), std::vector<Matrix<float>>(views_)});
  for (Index b = 0; b < views_; ++b) {
    for (Index a = 0; a <= b; ++a) sources[a].real[b] = Matrix<float>(2 * rows(), columns());
    for (Index a = 0; a < b; ++a) sources[a].imaginary[b] = Matrix<float>(2 * rows(), columns());
  }
  std::vector<double> variances(views_);
  Matrix<std::complex<double>> factor(views_, views_);
  PivotedCholesky<std::complex<double>> cholesky(views_, 1);
  // Products of tiny amplitudes would be subnormal numbers, which are slow.
  const auto single = [](double value) { return std::abs(value) < 1e-12 ? 0.0F : static_cast<float>(value); };
  for (Index row = 0; row < 2 * rows(); ++row) {
    for (Index i = 0; i < columns(); ++i) {
      gather_views(masses, row, i, factor);
      cholesky.factor_in_order(factor, 1e-7);  // Often singular; what is left out is below single precision.
      for (Index b = 0; b < views_; ++b) {
        for (Index a = 0; a <= b; ++a) {
          sources[a].real[b](row, i) = single(factor(b, a).real());
          if (a < b) sources[a].imaginary[b](row, i) = single(factor(b, a).imag());
          variances[a] += std::norm(factor(b, a));
        }
      }
    }
  }
  for (Index a = 0; a < views_; ++a) {
    if (variances[a] > 1e-7) sources_.push_back(std::move(sources[a]));
  }
}

std::complex<double> Harmonics::factor(Index source, Index view, Index row, Index column) const {
  const auto part = [&](const Matrix<float>& values) { return values.rows() > 0 ? values(row, column) : 0; };
  return {part(sources_[source].real[view]), part(sources_[source].imaginary[view])};
}

void Harmonics::keep_along_x(Index count) {
  kept_ = count;
  const auto narrow = [&](Matrix<float>& values) {
    Matrix<float> kept(values.rows(), count);
    for (Index row = 0; row < kept.rows(); ++row)
      std::ranges::copy(values.row(row).first(count), kept.row(row).begin());
    values = std::move(kept);
  };
  for (Source& source : sources_) {
    std::ranges::for_each(source.real, narrow);
    std::ranges::for_each(source.imaginary, narrow);
  }
}

void Harmonics::amplitudes(std::span<const float> noise, Index view, Matrix<float>& result, bool add) const {
  result.reshape(2 * rows(), 2 * columns());
  for (const Source& source : sources_) {
    const Matrix<float>& real = source.real[view];
    const Matrix<float>& imaginary = source.imaginary[view];
    if (&source == &sources_.front() && !add) {
      (view == 0 ? mix_noise<false, false> : mix_noise<true, false>)(real, imaginary, noise.data(), result);
    } else if (real.rows() > 0) {
      (imaginary.rows() == 0 ? mix_noise<false, true> : mix_noise<true, true>)(real, imaginary, noise.data(), result);
    }
    noise = noise.subspan(result.values().size());
  }
}

}  // namespace cyclothem
