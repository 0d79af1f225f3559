#include "field/spectral/markov_field.hpp"

#include <algorithm>

namespace cyclothem {

MarkovField::MarkovField(std::span<const LatticeSpectrum> spectra, std::vector<Term> terms, const Grid& grid)
    : grid_(grid),
      terms_(std::move(terms)),
      harmonics_(Harmonics::on_shared_frequencies(spectra)),
      transform_(harmonics_.front(), grid) {}

double MarkovField::misfit() const { return std::ranges::max_element(harmonics_, {}, &Harmonics::misfit)->misfit(); }

void MarkovField::draw(const RandomStream& stream, std::span<float> values) {
  const Index waves = transform_.table_x().columns();
  std::vector<float> innovation(harmonics_.front().noise_size());
  std::vector<Matrix<float>> states;
  states.reserve(terms_.size());
  for (const Term& term : terms_) states.emplace_back(term.vertical.order(), std::ssize(innovation));
  Matrix<float> amplitudes;
  Matrix<float> plane(grid_.ny(), std::max(waves, grid_.nx()));
  for (Index k = 0; k < grid_.nz(); ++k) {
    for (std::size_t n = 0; n < states.size(); ++n) {
      stream.child(n).child(k).normals(innovation);
      terms_[n].vertical.step(k, terms_[n].weight, innovation.data(), states[n].view());
      harmonics_[n].amplitudes(states[n].row(0), 0, amplitudes, n > 0);
    }
    transform_.sum_along_y(transform_.table_y().view(), amplitudes, plane.view().column_range(0, waves));
    transform_.sum_along_x(plane.view());
    for (Index j = 0; j < grid_.ny(); ++j)
      std::copy_n(&plane(j, 0), grid_.nx(), &values[(k * grid_.ny() + j) * grid_.nx()]);
  }
}

}  // namespace cyclothem
