#include "field/spectral/short_waves.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>

#include "core/dispatch.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

/// Weights are worked out this far, to see what lies past the reach.
constexpr Index lags_seen = 64;
/// The share of a frequency's variance that may lie past its reach. The correlation errs by about its square root.
constexpr double cut_variance = 3e-7;

/// [lag + lags_seen, frequency along x]: the real and the imaginary part.
using Kernel = std::array<Matrix<double>, 2>;

/// The inverse transform of the spectrum's Cholesky factor, by the quadrature that the harmonics have.
Kernel kernel_of(const Harmonics& harmonics, Index source, Index view) {
  const std::vector<double>& along_y = harmonics.frequencies(1);
  const Index rows = std::ssize(along_y);
  const Index columns = std::ssize(harmonics.frequencies(0));
  Kernel turns{Matrix<double>(2 * lags_seen + 1, 2 * rows), Matrix<double>(2 * lags_seen + 1, 2 * rows)};
  Kernel factors{Matrix<double>(2 * rows, columns), Matrix<double>(2 * rows, columns)};
  for (Index row = 0; row < 2 * rows; ++row) {
    const double frequency = row < rows ? along_y[row] : -along_y[row - rows];
    for (Index lag = -lags_seen; lag <= lags_seen; ++lag) {
      const std::complex<double> turn = std::polar(std::sqrt(harmonics.widths_along_y()[row % rows] / (2 * pi)),
                                                   frequency * static_cast<double>(lag));
      turns[0](lag + lags_seen, row) = turn.real();
      turns[1](lag + lags_seen, row) = turn.imag();
    }
    for (Index i = 0; i < columns; ++i) {
      factors[0](row, i) = harmonics.factor(source, view, row, i).real();
      factors[1](row, i) = harmonics.factor(source, view, row, i).imag();
    }
  }
  Kernel kernel{Matrix<double>(2 * lags_seen + 1, columns), Matrix<double>(2 * lags_seen + 1, columns)};
  for (int n = 0; n < 4; ++n)
    multiply(turns[n / 2].view(), factors[n % 2].view(), kernel[(n / 2 + n) % 2].view(),
             {.scale = n == 3 ? -1.0 : 1.0, .add = true});
  return kernel;
}

/// How far one frequency's averages must reach; past the most if they cannot stand for its sum.
Index reach_of(std::span<const Kernel> kernels, const Harmonics& harmonics, Index frequency) {
  std::array<double, lags_seen + 1> variances{};
  double wanted = 0;
  for (Index n = 0; n < std::ssize(kernels); ++n) {
    for (Index lag = -lags_seen; lag <= lags_seen; ++lag)
      variances[std::abs(lag)] +=
          square(kernels[n][0](lag + lags_seen, frequency)) + square(kernels[n][1](lag + lags_seen, frequency));
    for (Index row = 0; row < 2 * std::ssize(harmonics.frequencies(1)); ++row)
      wanted += std::norm(harmonics.factor(n / harmonics.views(), n % harmonics.views(), row, frequency));
  }
  constexpr double unfelt = 1e-13;  // A variance whose deviation is lost in single precision.
  if (std::abs(std::accumulate(variances.begin(), variances.end(), 0.0) - wanted) > 1e-4 * wanted + unfelt)
    return lags_seen;
  Index reach = lags_seen;
  for (double left = cut_variance * wanted + unfelt; reach > 0 && variances[reach] < left; --reach)
    left -= variances[reach];
  return reach;
}

/// Empty if it is all but zero beside the variance of 1.
Matrix<float> kept_weights(const Matrix<double>& part, Range frequencies) {
  Matrix<float> weights(2 * ShortWaves::most_reach + 1, frequencies.count);
  double variance = 0;
  for (Index row = 0; row < weights.rows(); ++row) {
    for (Index i = 0; i < frequencies.count; ++i) {
      const double weight = part(row + lags_seen - ShortWaves::most_reach, frequencies.first + i);
      weights(row, i) = std::abs(weight) < 1e-12 ? 0 : static_cast<float>(weight);
      variance += square(weight);
    }
  }
  return variance < 1e-12 ? Matrix<float>() : weights;
}

CYCLOTHEM_VECTORIZED void add_weighted(const float* weights, const float* first, const float* second, float sign,
                                       Index count, float* __restrict to_first, float* __restrict to_second) {
  for (Index i = 0; i < count; ++i) {
    to_first[i] += weights[i] * first[i];
    to_second[i] += sign * weights[i] * second[i];
  }
}

}  // namespace

ShortWaves::ShortWaves(const Harmonics& harmonics)
    : views_(harmonics.views()), reaching_(most_reach + 1), noise_(2 * harmonics.sources()) {
  std::vector<Kernel> kernels;
  for (Index n = 0; n < harmonics.sources() * views_; ++n)
    kernels.push_back(kernel_of(harmonics, n / views_, n % views_));
  frequencies_ = {std::ssize(harmonics.frequencies(0)), 0};
  std::vector<Index> reaches;  // From the highest frequency down, and never falling.
  for (; frequencies_.first > 0; --frequencies_.first, ++frequencies_.count) {
    const Index reach =
        std::max(reach_of(kernels, harmonics, frequencies_.first - 1), reaches.empty() ? 0 : reaches.back());
    if (reach > most_reach) break;
    reaches.push_back(reach);
  }
  for (Index distance = 0; distance <= most_reach; ++distance)
    reaching_[distance] = reaches.end() - std::ranges::lower_bound(reaches, distance);
  for (const auto& [real, imaginary] : kernels)
    weights_.push_back({kept_weights(real, frequencies_), kept_weights(imaginary, frequencies_)});
}

std::complex<float> ShortWaves::weight(Index source, Index view, Index lag, Index frequency) const {
  if (std::abs(lag) > most_reach || frequency >= reaching_[std::abs(lag)]) return {};
  const auto part = [&](const Matrix<float>& weights) {
    return weights.rows() > 0 ? weights(lag + most_reach, frequency) : 0;
  };
  return {part(weights_[source * views_ + view].real), part(weights_[source * views_ + view].imaginary)};
}

// A longer request of a stream starts with the same values, so a row outside is drawn only as far as it is needed.
void ShortWaves::draw(const RandomStream& stream, Range rows) {
  constexpr Index batch = 64;  // The stream is quickest for whole ones.
  rows_ = rows;
  for (std::size_t part = 0; part < noise_.size(); ++part) {
    const RandomStream own = stream.child(part);
    noise_[part].reshape(rows.count + 2 * most_reach, divide_up(frequencies_.count, batch) * batch);
    for (Index n = 0; n < noise_[part].rows(); ++n) {
      const Index needed = reaching_[std::max<Index>({most_reach - n, n + 1 - most_reach - rows.count, 0})];
      if (needed > 0) own.child(rows.first + n).normals(noise_[part].row(n).first(divide_up(needed, batch) * batch));
    }
  }
}

// The complex average G gives Re(G · exp(iωx)), so the sine's factor is minus its imaginary part. The noise's second
// part stands for minus its own.
void ShortWaves::average(Index view, Index row, float* cosines, float* sines) const {
  std::fill_n(cosines, frequencies_.count, 0.0F);
  std::fill_n(sines, frequencies_.count, 0.0F);
  for (Index source = 0; 2 * source < std::ssize(noise_); ++source) {
    const auto& [real, imaginary] = weights_[source * views_ + view];
    for (Index lag = -most_reach; lag <= most_reach; ++lag) {
      const Index count = reaching_[std::abs(lag)];
      if (count == 0) continue;
      const float* first = &noise_[2 * source](row - rows_.first + most_reach - lag, 0);
      const float* second = &noise_[2 * source + 1](row - rows_.first + most_reach - lag, 0);
      if (real.rows() > 0) add_weighted(&real(lag + most_reach, 0), first, second, 1, count, cosines, sines);
      if (imaginary.rows() > 0) add_weighted(&imaginary(lag + most_reach, 0), second, first, -1, count, cosines, sines);
    }
  }
}

}  // namespace cyclothem
