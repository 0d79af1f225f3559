#include "field/spectral/radial_spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "core/special.hpp"

namespace cyclothem {
namespace {

/// Values at even steps, interpolated linearly and constant past the ends.
struct Tabulated {
  double first;
  double step;
  std::vector<double> values;

  Tabulated(double from, double to, double spacing)
      : first(from), step(spacing), values(std::lround((to - from) / spacing) + 1) {}

  [[nodiscard]] double abscissa(std::size_t n) const { return first + step * static_cast<double>(n); }

  /// The entry below x, and how far x lies toward the next.
  [[nodiscard]] std::pair<std::size_t, double> place(double x) const {
    const double position = std::clamp((x - first) / step, 0.0, static_cast<double>(values.size()) - 1.000001);
    return {static_cast<std::size_t>(position), position - std::floor(position)};
  }

  double operator()(double x) const {
    const auto [below, part] = place(x);
    return values[below] + part * (values[below + 1] - values[below]);
  }
};

/// Of exp(−d²): exp(−k² / 4) / 4π.
RadialSpectrum gaussian_spectrum() {
  return {[](double k) { return std::exp(-k * k / 4) / (4 * pi); }, [](double k) { return std::exp(-k * k / 4); }};
}

/// Of a Matérn correlation of smoothness ν: (ν / π) · (1 + k²)^(−ν − 1).
RadialSpectrum matern_spectrum(double smoothness) {
  const auto tail = [=](double k) {
    return smoothness == 0.5 ? 1 / std::sqrt(1 + k * k) : std::pow(1 + k * k, -smoothness);
  };
  return {[=](double k) { return smoothness / pi * tail(k) / (1 + k * k); }, tail};
}

/// exp(-d^exponent) is the mean of exp(-T d²) over a positive stable T. This is the law of log T, integrated from
/// Kanter's (1975) representation by a uniform angle and an exponential variable.
Tabulated stable_mixture(double exponent) {
  constexpr double step = 0.02;  // In log T, so scales are resolved to 1 %.
  const double a = exponent / 2;
  Tabulated waits(-25, 3.5, step);
  for (std::size_t n = 0; n < waits.values.size(); ++n) {
    waits.values[n] = step * std::exp(waits.abscissa(n) - std::exp(waits.abscissa(n)));
  }
  Tabulated weights(-60, 60, 0.04);
  for (int node = 0; node < 1400; ++node) {
    const double rest = std::exp(-(node + 0.5) * step);  // Crowded toward an angle of π, which makes the tail.
    const double angle = pi * (1 - rest);
    const double base = std::log(std::sin(a * angle)) +
                        ((1 - a) * std::log(std::sin((1 - a) * angle)) - std::log(std::sin(pi * rest))) / a;
    for (std::size_t n = 0; n < waits.values.size(); ++n) {
      const auto [below, part] = weights.place(base - (1 - a) / a * waits.abscissa(n));
      weights.values[below] += (1 - part) * rest * step * waits.values[n];
      weights.values[below + 1] += part * rest * step * waits.values[n];
    }
  }
  return weights;
}

/// That mixture of Gaussian spectra, tabulated in log k.
RadialSpectrum stable_spectrum(double exponent) {
  const Tabulated weights = stable_mixture(exponent);
  Tabulated log_density(-30, 30, 0.04);
  Tabulated log_tail = log_density;
  std::vector<double> rates(weights.values.size());
  for (std::size_t m = 0; m < rates.size(); ++m) rates[m] = std::exp(-weights.abscissa(m)) / 4;
  for (std::size_t n = 0; n < log_density.values.size(); ++n) {
    const double k2 = std::exp(2 * log_density.abscissa(n));
    double density = 1e-300;
    double tail = 1e-300;
    for (std::size_t m = 0; m < rates.size(); ++m) {
      const double beyond = k2 * rates[m] < 50 ? weights.values[m] * std::exp(-k2 * rates[m]) : 0;
      tail += beyond;
      density += beyond * rates[m] / pi;
    }
    log_density.values[n] = std::log(density);
    log_tail.values[n] = std::log(tail);
  }
  return {[=](double k) { return std::exp(log_density(std::log(k))); },
          [=](double k) { return std::exp(log_tail(std::log(k))); }};
}

/// A Hankel transform by quadrature. Past `last`, the shape's lowest odd power gives a tail of `weight` / k^`power`.
RadialSpectrum compact_spectrum(const CorrelationFunction& shape, double weight, double power) {
  constexpr double last = 200;  // The 96 nodes below resolve no faster wave.
  const auto far_tail = [=](double k) { return weight * std::pow(k, -power); };
  Tabulated density(0, last, 0.1);
  Tabulated tail = density;
  for (const auto& [d, share] : gauss_legendre(96)) {
    for (std::size_t n = 0; n < density.values.size(); ++n) {
      const double k = density.abscissa(n);
      density.values[n] += share * shape(d) * d * bessel_j0(k * d) / (2 * pi);
      tail.values[n] += share * (1 - shape(d) * k * bessel_j1(k * d));
    }
  }
  return {[=](double k) { return k < last ? std::max(density(k), 0.0) : power * far_tail(k) / (2 * pi * k * k); },
          [=](double k) { return k < last ? tail(k) : far_tail(k); }};
}

}  // namespace

// The compact shapes' lowest odd powers are −1.5·d and 8.75·d³, whose transforms leave tails of 1.5 / k and 26.25 / k³.
RadialSpectrum radial_spectrum(const CorrelationFunction& shape) {
  switch (shape.type) {
    case CorrelationType::exponential:
      return matern_spectrum(0.5);
    case CorrelationType::matern:
      return matern_spectrum(shape.parameter);
    case CorrelationType::spherical: {
      static const RadialSpectrum spherical = compact_spectrum(shape, 1.5, 1);
      return spherical;
    }
    case CorrelationType::cubic: {
      static const RadialSpectrum cubic = compact_spectrum(shape, 26.25, 3);
      return cubic;
    }
    case CorrelationType::stable:
      if (shape.parameter < 2) return stable_spectrum(shape.parameter);
      break;
    case CorrelationType::gaussian:
      break;
  }
  return gaussian_spectrum();
}

}  // namespace cyclothem
