#include "field/truncated/dense_prior.hpp"

#include <numeric>

namespace cyclothem {

std::vector<double> DensePrior::draw(const RandomStream& stream) const {
  std::vector<double> values(lower_.rows());
  stream.normals(values);
  for (Index i = lower_.rows() - 1; i >= 0; --i)
    values[i] = std::inner_product(values.begin(), values.begin() + i + 1, lower_.row(i).begin(), 0.0);
  return values;
}

void DensePrior::add_column(Index value, double for_first, std::span<double> first, double for_second,
                            std::span<double> second) const {
  for (Index i = 0; i < covariance_.rows(); ++i) {
    first[i] += for_first * covariance_(value, i);
    second[i] += for_second * covariance_(value, i);
  }
}

}  // namespace cyclothem
