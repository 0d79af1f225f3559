#include "field/spectral/markov_field.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

CYCLOTHEM_VECTORIZED void regress_noise(const float* innovation, float ratio, float spread, Index count,
                                        float* __restrict state) {
  for (Index n = 0; n < count; ++n) state[n] = ratio * state[n] + spread * innovation[n];
}

}  // namespace

MarkovField::MarkovField(std::span<const LatticeSpectrum> spectra, std::vector<Term> terms, const Grid& grid)
    : grid_(grid),
      terms_(std::move(terms)),
      harmonics_(Harmonics::on_shared_frequencies(spectra)),
      transform_(harmonics_.front(), grid) {}

double MarkovField::misfit() const { return std::ranges::max_element(harmonics_, {}, &Harmonics::misfit)->misfit(); }

void MarkovField::draw(const RandomStream& stream, std::span<float> values) {
  const Index waves = transform_.table_x().columns();
  std::vector<float> innovation(harmonics_.front().noise_size());
  Matrix<float> states(std::ssize(terms_), std::ssize(innovation));
  Matrix<float> amplitudes;
  Matrix<float> plane(grid_.ny(), std::max(waves, grid_.nx()));
  for (Index k = 0; k < grid_.nz(); ++k) {
    for (Index n = 0; n < states.rows(); ++n) {
      const double ratio = k == 0 || terms_[n].ratio < 1e-12 ? 0 : terms_[n].ratio;
      stream.child(n).child(k).normals(innovation);
      regress_noise(innovation.data(), static_cast<float>(ratio),
                    static_cast<float>(terms_[n].weight * std::sqrt(1 - square(ratio))), states.columns(),
                    &states(n, 0));
      harmonics_[n].amplitudes(states.row(n), 0, amplitudes, n > 0);
    }
    transform_.sum_along_y(transform_.table_y().view(), amplitudes, plane.view().column_range(0, waves));
    transform_.sum_along_x(plane.view());
    for (Index j = 0; j < grid_.ny(); ++j)
      std::copy_n(&plane(j, 0), grid_.nx(), &values[(k * grid_.ny() + j) * grid_.nx()]);
  }
}

}  // namespace cyclothem
