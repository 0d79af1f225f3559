#include "field/kriging/scattered.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "linalg/decompositions.hpp"

namespace cyclothem {
namespace {

double lateral_distance(const Point& point, double x, double y) {
  return std::sqrt(square(point[0] - x) + square(point[1] - y));
}

/// Also orders them by x.
std::vector<Point> average_repeats(std::vector<Point> points) {
  std::ranges::sort(points);
  std::vector<Point> distinct;
  double repeats = 0;
  for (const Point& point : points) {
    if (distinct.empty() || lateral_distance(distinct.back(), point[0], point[1]) > 0) {
      distinct.push_back(point);
      repeats = 1;
    } else {
      distinct.back()[2] += (point[2] - distinct.back()[2]) / ++repeats;
    }
  }
  return distinct;
}

/// Ordinary kriging in dual form with the variogram γ(h) = h: z(x) = Σ w·|x − x_i| + m, with Σ w = 0.
class DualKriging {
 public:
  explicit DualKriging(std::vector<Point> points) : points_(std::move(points)) {
    const Index n = std::ssize(points_);
    Matrix<double> system(n + 1, n + 1, 1.0);
    weights_.resize(n + 1);
    system(n, n) = 0;
    for (Index a = 0; a < n; ++a) {
      weights_[a] = points_[a][2];
      for (Index b = 0; b < n; ++b) system(a, b) = lateral_distance(points_[a], points_[b][0], points_[b][1]);
    }
    solve_by_lu(system, weights_);
  }

  double operator()(double x, double y) const {
    double value = weights_[std::ssize(points_)];
    for (Index n = 0; n < std::ssize(points_); ++n) value += weights_[n] * lateral_distance(points_[n], x, y);
    return value;
  }

 private:
  std::vector<Point> points_;
  std::vector<double> weights_;
};

}  // namespace

// Searches outward along x, for as long as a nearer point could come.
std::vector<Point> nearest_points(const std::vector<Point>& by_x, double x, double y, std::size_t wanted) {
  const auto nearer = [&](const Point& a, const Point& b) {
    return lateral_distance(a, x, y) < lateral_distance(b, x, y);
  };
  std::vector<Point> heap;
  auto right = std::ranges::lower_bound(by_x, x, {}, [](const Point& point) { return point[0]; });
  for (auto left = right; left != by_x.begin() || right != by_x.end();) {
    const bool go_left = right == by_x.end() || (left != by_x.begin() && x - (*(left - 1))[0] < (*right)[0] - x);
    const Point& next = go_left ? *--left : *right++;
    if (heap.size() == wanted) {
      if (std::abs(next[0] - x) >= lateral_distance(heap.front(), x, y)) break;
      if (!nearer(next, heap.front())) continue;
      std::ranges::pop_heap(heap, nearer);
      heap.pop_back();
    }
    heap.push_back(next);
    std::ranges::push_heap(heap, nearer);
  }
  return heap;
}

Matrix<double> krige_surface(std::vector<Point> points, const Grid& grid) {
  constexpr std::size_t neighbours = 24;  // The nearest screen the others off, and the cost is the cube of this.
  points = average_repeats(std::move(points));
  const bool few = points.size() <= 1000;
  const DualKriging all(few ? points : std::vector<Point>(1));
  Matrix<double> surface(grid.ny(), grid.nx());
  for (Index j = 0; j < grid.ny(); ++j) {
    for (Index i = 0; i < grid.nx(); ++i) {
      const double x = grid.centre(0, i);
      const double y = grid.centre(1, j);
      surface(j, i) = few ? all(x, y) : DualKriging(nearest_points(points, x, y, neighbours))(x, y);
    }
  }
  return surface;
}

}  // namespace cyclothem
