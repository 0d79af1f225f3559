#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "field/covariance/covariance.hpp"

namespace cyclothem {

/// weight · Y_source(x + shift)
struct Link {
  int source = 0;
  double weight = 0;
  Point shift{};
};

/// The shifted linear model of coregionalization (Le Blévec et al.). Each field Z is a sum of links to independent
/// sources Y of variance 1: to earlier fields' sources, and with the variance that is left, to its own.
class LatentModel {
 public:
  /// The links' squared weights must sum to at most 1.
  void add_field(Covariance source, std::vector<Link> links = {});

  [[nodiscard]] int fields() const { return static_cast<int>(sources_.size()); }
  [[nodiscard]] const Covariance& source(int field) const { return sources_[field]; }

  /// The field's links, its own included.
  [[nodiscard]] const std::vector<Link>& links(int field) const { return links_[field]; }

  /// E[Z_a(x) · Z_b(x + lag)]
  [[nodiscard]] double covariance(int a, int b, const Point& lag) const;

  /// Infinite if the field is too rough to have slopes along that unit vector.
  [[nodiscard]] double slope_variance(int field, const Point& direction) const;

  /// Among all fields at all the points, ordered by point and then by field.
  [[nodiscard]] Matrix<double> correlation(std::span<const Point> points) const;

  /// Among the fields at one point.
  [[nodiscard]] Matrix<double> correlation() const { return correlation(std::array<Point, 1>{}); }

 private:
  std::vector<Covariance> sources_;
  std::vector<std::vector<Link>> links_;
};

}  // namespace cyclothem
