#include "models/surfaces/ranked_surfaces.hpp"

#include <algorithm>
#include <cmath>

#include "models/surfaces/events.hpp"

namespace cyclothem {
namespace {

/// Each stage has harmonics of its own. With these, a rank is rounded by 1/64 at most.
constexpr Index most_stages = 33;

double degrees_from_east(const StructureSpec& spec) {
  return spec.degrees_are_azimuth ? 90 - spec.degrees : spec.degrees;
}

}  // namespace

SurfaceCovarianceSpec covariance_at_rank(SurfaceCovarianceSpec first, const SurfaceCovarianceSpec& last, double rank) {
  for (std::size_t n = 0; n < last.size(); ++n) {
    StructureSpec& own = first[n].structure;
    const StructureSpec& end = last[n].structure;
    for (int axis = 0; axis < 2; ++axis) own.lengths[axis] = std::lerp(own.lengths[axis], end.lengths[axis], rank);
    own.variance = std::lerp(own.variance, end.variance, rank);
    // An axis is the same after a half turn, and takes the shorter way.
    own.degrees = degrees_from_east(own) + rank * std::remainder(degrees_from_east(end) - degrees_from_east(own), 180);
    own.degrees_are_azimuth = false;
  }
  return first;
}

RankedSurfaces::RankedSurfaces(const SurfaceCovarianceSpec& first, const SurfaceCovarianceSpec& last, Index count,
                               const Setting& setting, HarmonicsPool* pool) {
  const Index stages = last.empty() ? 1 : std::min(count, most_stages);
  stages_.reserve(stages);
  for (Index n = 0; n < stages; ++n)
    stages_.emplace_back(covariance_at_rank(first, last, rank_among(n, stages)), setting, pool);
}

std::size_t RankedSurfaces::stage_of(double rank) const {
  return std::lround(rank * static_cast<double>(stages_.size() - 1));
}

double RankedSurfaces::memory(Index count) const {
  double bytes = 0;
  for (const SurfaceField& stage : stages_) bytes += stage.memory(divide_up(count, std::ssize(stages_)));
  return bytes;
}

void RankedSurfaces::prepare() {
  for (SurfaceField& stage : stages_) stage.prepare();
}

void RankedSurfaces::draw(const RandomStream& stream, std::span<const double> ranks) {
  count_ = std::ssize(ranks);
  for (std::size_t n = 0; n < stages_.size(); ++n) {
    stages_[n].draw(stages_.size() == 1 ? stream : stream.child("stage").child(n),
                    std::ranges::count_if(ranks, [&](double rank) { return stage_of(rank) == n; }));
  }
}

template <class T, class Evaluate>
Matrix<T> RankedSurfaces::joined(Index columns, Evaluate evaluate) {
  if (stages_.size() == 1) return evaluate(stages_.front());
  Matrix<T> all(count_, columns);
  auto next = all.values().begin();
  for (SurfaceField& stage : stages_) {
    const Matrix<T> own = evaluate(stage);
    next = std::ranges::copy(own.values(), next).out;
  }
  return all;
}

Matrix<float> RankedSurfaces::on_tile(const Tile& tile) {
  return joined<float>(tile.columns(), [&](SurfaceField& stage) { return stage.on_tile(tile); });
}

Matrix<double> RankedSurfaces::at_columns(std::span<const Column> columns) {
  return joined<double>(std::ssize(columns), [&](SurfaceField& stage) { return stage.at_columns(columns); });
}

}  // namespace cyclothem
