#include "field/spectral/cross_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace cyclothem {
namespace {

using Complex = std::complex<double>;

Complex turn(double angle) { return std::polar(1.0, angle); }

/// Every short lag, then ever sparser ones up to the grid's length, in both directions.
std::vector<double> lags_to_check(Index cells, double offset) {
  const auto last = static_cast<double>(cells - 1);
  std::vector<double> lags = {0, last, -last};
  for (Index lag = 1; lag < cells - 1; lag += 1 + lag / 2) {
    lags.insert(lags.end(), {static_cast<double>(lag), -static_cast<double>(lag)});
  }
  for (const double near : {-1.0, 0.0, 1.0}) lags.push_back(std::clamp(near - std::round(offset), -last, last));
  return lags;
}

/// A part in a thousand, and less where the variogram itself is small.
double tolerance(double correlation) { return std::min(1e-3, 1e-6 + 0.02 * (1 - correlation)); }

}  // namespace

CrossSpectrum::CrossSpectrum(const LatticeSpectrum& spectrum, std::array<FrequencyAxis, 2> axes)
    : axes_(std::move(axes)), offsets_{{0, 0}} {
  const std::vector<Shift>& views = spectrum.views();
  for (std::size_t b = 0; b < views.size(); ++b) {
    for (std::size_t a = 0; a < b; ++a) offsets_.push_back({views[b][0] - views[a][0], views[b][1] - views[a][1]});
  }
  entries_.assign(offsets_.size(), Entry(2 * axes_[1].size(), axes_[0].size()));
  Matrix<double> far(2 * axes_[1].size(), axes_[0].size());
  sum_aliases(spectrum, far);
  add_far_mass(spectrum, far);

  const std::span<const Complex> own = entries_[0].values();
  const double total = std::accumulate(own.begin(), own.end(), Complex()).real();
  for (Entry& entry : entries_) {
    for (Complex& mass : entry.values()) mass /= total;
  }
  for (int axis = 0; axis < 2; ++axis) {
    if (spectrum.cells(axis) == 1) collapse(axis);
  }
}

double CrossSpectrum::signed_frequency(Index row) const {
  return row < axes_[1].size() ? axes_[1].at[row] : -axes_[1].at[row - axes_[1].size()];
}

// `far` receives the mass past the last aliases. It is flat along the axis by which it left, and along the other it has
// the profile of those last aliases.
void CrossSpectrum::sum_aliases(const LatticeSpectrum& spectrum, Matrix<double>& far) {
  const auto& [x, y] = axes_;
  std::vector<double> profile_in_y(far.rows(), 1e-300);
  std::vector<double> profile_in_x(far.columns(), 1e-300);
  std::vector<double> masses(x.size());
  std::vector<double> along_x(x.size());
  Entry phases(std::ssize(entries_), x.size());
  const auto add_masses = [&](Index row, double along_y) {
    for (Index i = 0; i < phases.columns(); ++i) entries_[0](row, i) += masses[i];
    for (Index e = 1; e < phases.rows(); ++e) {
      const Complex phase = turn(along_y * offsets_[e][1]);
      for (Index i = 0; i < phases.columns(); ++i) entries_[e](row, i) += masses[i] * phase * phases(e, i);
    }
  };
  for (int alias_x = -x.aliases; alias_x <= x.aliases; ++alias_x) {
    const double from_x = 2 * pi * alias_x;
    std::ranges::transform(x.at, along_x.begin(), [=](double frequency) { return from_x + frequency; });
    for (Index e = 1; e < phases.rows(); ++e) {
      for (Index i = 0; i < x.size(); ++i) phases(e, i) = turn(along_x[i] * offsets_[e][0]);
    }
    for (Index n = 0; n < (2 * y.aliases + 1) * far.rows(); ++n) {
      const Index alias_y = n / far.rows() - y.aliases;
      const Index row = n % far.rows();
      const double along_y = 2 * pi * static_cast<double>(alias_y) + signed_frequency(row);
      spectrum.densities(along_x, along_y, masses);
      const double height = 2 * y.width[row % y.size()];  // Each stands for its mirror image too.
      std::ranges::transform(masses, x.width, masses.begin(),
                             [=](double at, double width) { return at * width * height; });
      if (std::abs(alias_x) == x.aliases) profile_in_y[row] += std::accumulate(masses.begin(), masses.end(), 0.0);
      if (std::abs(alias_y) == y.aliases)
        std::ranges::transform(profile_in_x, masses, profile_in_x.begin(), std::plus());
      add_masses(row, along_y);
    }
  }
  const auto [by_x, by_y] = spectrum.far_mass(axes_);
  const double for_x = by_x / pi / std::accumulate(profile_in_y.begin(), profile_in_y.end(), 0.0);
  const double for_y = by_y / (2 * pi) / std::accumulate(profile_in_x.begin(), profile_in_x.end(), 0.0);
  for (Index row = 0; row < far.rows(); ++row) {
    for (Index i = 0; i < x.size(); ++i) {
      far(row, i) = for_x * profile_in_y[row] * x.width[i] + for_y * profile_in_x[i] * y.width[row % y.size()];
    }
  }
}

// Two views share as much of the far mass as makes their correlation right between their nearest cells.
void CrossSpectrum::add_far_mass(const LatticeSpectrum& spectrum, const Matrix<double>& far) {
  const double far_total = std::accumulate(far.values().begin(), far.values().end(), 0.0);
  if (far_total == 0) return;
  const double near_total = std::accumulate(entries_[0].values().begin(), entries_[0].values().end(), Complex()).real();
  for (std::size_t e = 0; e < entries_.size(); ++e) {
    const Shift whole = {std::round(offsets_[e][0]), std::round(offsets_[e][1])};
    const auto phase = [&](Index row, Index i) {
      return e == 0 ? 1 : turn(axes_[0].at[i] * whole[0] + signed_frequency(row) * whole[1]);
    };
    double near = 0;
    for (Index row = 0; row < far.rows(); ++row) {
      for (Index i = 0; i < far.columns(); ++i) near += (entries_[e](row, i) * std::conj(phase(row, i))).real();
    }
    const double wanted =
        (near_total + far_total) * spectrum.correlation(offsets_[e][0] - whole[0], offsets_[e][1] - whole[1]);
    const double coherence = e == 0 ? 1 : std::clamp((wanted - near) / far_total, -1.0, 1.0);
    for (Index row = 0; row < far.rows(); ++row) {
      for (Index i = 0; i < far.columns(); ++i) entries_[e](row, i) += coherence * far(row, i) * phase(row, i);
    }
  }
}

// Along an axis of one cell every frequency has the same value, so their masses are summed into one.
void CrossSpectrum::collapse(int axis) {
  for (Entry& entry : entries_) {
    Entry sums(axis == 1 ? 2 : entry.rows(), axis == 0 ? 1 : entry.columns());
    for (Index row = 0; row < entry.rows(); ++row) {
      for (Index i = 0; i < entry.columns(); ++i) sums(axis == 1 ? 0 : row, axis == 0 ? 0 : i) += entry(row, i);
    }
    entry = std::move(sums);
  }
  axes_[axis] = {{0}, {pi}, 0};
}

double CrossSpectrum::misfit(const LatticeSpectrum& spectrum) const {
  double worst = 0;
  for (std::size_t e = 0; e < entries_.size(); ++e) {
    const Entry& entry = entries_[e];
    std::vector<Complex> phases(entry.columns());
    std::vector<Complex> rows(entry.rows());
    const std::vector<double> lags_y = lags_to_check(spectrum.cells(1), offsets_[e][1]);
    Entry phases_y(std::ssize(lags_y), entry.rows());
    for (Index n = 0; n < std::ssize(phases_y.values()); ++n)
      phases_y.values()[n] = turn(signed_frequency(n % entry.rows()) * lags_y[n / entry.rows()]);
    for (const double lag_x : lags_to_check(spectrum.cells(0), offsets_[e][0])) {
      if (e == 0 && lag_x < 0) continue;
      std::ranges::transform(axes_[0].at, phases.begin(), [&](double frequency) { return turn(frequency * lag_x); });
      for (Index row = 0; row < entry.rows(); ++row) {
        rows[row] = std::inner_product(phases.begin(), phases.end(), entry.row(row).begin(), Complex());
      }
      for (Index n = 0; n < phases_y.rows(); ++n) {
        const double got = std::inner_product(rows.begin(), rows.end(), phases_y.row(n).begin(), Complex()).real();
        const double wanted = spectrum.correlation(lag_x + offsets_[e][0], lags_y[n] + offsets_[e][1]);
        if (std::isnan(got)) return infinity;
        worst = std::max(worst, std::abs(got - wanted) / tolerance(wanted));
      }
    }
  }
  return worst;
}

}  // namespace cyclothem
