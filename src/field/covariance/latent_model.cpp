#include "field/covariance/latent_model.hpp"

#include <cmath>

namespace cyclothem {

void LatentModel::add_field(Covariance source, std::vector<Link> links) {
  std::erase_if(links, [](const Link& link) { return link.weight == 0; });
  double left = 1;
  for (const Link& link : links) left -= square(link.weight);
  if (left > 1e-12) links.push_back({fields(), std::sqrt(left), {}});
  sources_.push_back(std::move(source));
  links_.push_back(std::move(links));
}

double LatentModel::covariance(int a, int b, const Point& lag) const {
  double sum = 0;
  for (const Link& from : links_[a]) {
    for (const Link& to : links_[b]) {
      if (from.source != to.source) continue;
      const auto apart = [&](int axis) { return lag[axis] + (to.shift[axis] - from.shift[axis]); };
      sum += from.weight * to.weight * covariance_at(sources_[from.source], {apart(0), apart(1), apart(2)});
    }
  }
  return sum;
}

double LatentModel::slope_variance(int field, const Point& direction) const {
  double sum = 0;
  for (const Link& link : links_[field]) {
    for (const Structure& one : sources_[link.source]) {
      if (one.variance > 0) sum += square(link.weight) * one.variance * one.slope_variance(direction);
    }
  }
  return sum;
}

Matrix<double> LatentModel::correlation(std::span<const Point> points) const {
  const int n = fields() * static_cast<int>(points.size());
  Matrix<double> result(n, n, 1.0);
  for (int a = 0; a < n; ++a) {
    for (int b = 0; b < a; ++b) {
      const Point& from = points[a / fields()];
      const Point& to = points[b / fields()];
      result(a, b) = result(b, a) =
          covariance(a % fields(), b % fields(), {to[0] - from[0], to[1] - from[1], to[2] - from[2]});
    }
  }
  return result;
}

}  // namespace cyclothem
