#include "models/hierarchy/bounding_surfaces.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text.hpp"

namespace cyclothem {

BoundingSurfaces::BoundingSurfaces(std::vector<TopSpec> tops, const std::vector<std::string>& units,
                                   const std::vector<std::vector<BoundedValue>>& bounds, const Frame& frame)
    : tops_(std::move(tops)), deviations_(top_variances(tops_)), frame_(frame) {
  for (double& deviation : deviations_) deviation = std::sqrt(deviation);
  for (Index n = 0, first = 0; n < std::ssize(tops_); ++n) {
    if (tops_[n].conform > 0) continue;
    add_package({first, n + 1 - first}, units, bounds);
    first = n + 1;
  }
}

void BoundingSurfaces::add_package(Range tops, const std::vector<std::string>& units,
                                   const std::vector<std::vector<BoundedValue>>& bounds) {
  Package& package = packages_.emplace_back(Package{tops, "the top of " + quote(units[tops.first])});
  if (tops.count > 1) package.name += ", with those above it up to that of " + quote(units[tops.end() - 1]) + ",";
  LatentModel model;
  for (int field = 0; field < tops.count; ++field) {
    const Index n = tops.end() - 1 - field;
    Covariance own = make_covariance(tops_[n].covariance);
    for (Structure& one : own) one.variance /= tops_[n].own_variance();
    std::vector<Link> links = field > 0 ? model.links(field - 1) : std::vector<Link>();
    for (Link& link : links) link.weight *= tops_[n].conform * deviations_[n + 1] / deviations_[n];
    model.add_field(std::move(own), std::move(links));
    for (const BoundedValue& value : bounds[n]) {
      package.bounds.push_back(
          {field, value.column, 0,
           tops_[n].standardized(value.bounds, deviations_[n], ground_level(frame_, value.column))});
    }
  }
  Grid grid = frame_.grid();
  grid.cells[2] = 1;
  package.field = std::make_unique<GaussianField>(model, grid);
}

double BoundingSurfaces::memory() const {
  double bytes = 0;
  for (const Package& package : packages_) bytes += package.field->memory(std::ssize(package.bounds));
  return bytes;
}

bool BoundingSurfaces::prepare(const RandomStream& stream, const Location& where, Log& log) {
  bool all_suit = true;
  for (Package& package : packages_) {
    package.wells = package.field->condition({.bounded = package.bounds}, stream.child(package.tops.first), log);
    const SamplerDiagnostics& diagnostics = package.wells.diagnostics();
    const std::string fault =
        package.name + " strains to meet the wells; move its mean, raise its variance or shorten its range";
    if (!diagnostics.settled) throw InputError(where, fault);
    // The energy should be 1. That of a few values varies widely by chance.
    const bool suits =
        package.bounds.empty() || diagnostics.energy < 4 + 20 / static_cast<double>(package.bounds.size());
    if (!suits) log.warn(fault);
    package.field->prepare(log);
    all_suit &= suits;
  }
  return all_suit;
}

void BoundingSurfaces::draw(const RandomStream& stream) {
  for (Package& package : packages_)
    package.state = package.field->draw(package.wells, stream.child(package.tops.first));
}

Matrix<double> BoundingSurfaces::levels(const Tile& tile) {
  Matrix<double> levels(std::ssize(tops_), tile.columns());
  for (Package& package : packages_) {
    Matrix<float> standard(package.tops.count, tile.columns());
    package.field->evaluate(package.state, tile, standard.values());
    for (Index n = package.tops.first; n < package.tops.end(); ++n) {
      for (Index c = 0; c < tile.columns(); ++c) {
        const double level = tops_[n].level(standard(package.tops.end() - 1 - n, c), deviations_[n],
                                            ground_level(frame_, tile.column(c)));
        levels(n, c) = tops_[n].erodes || n == 0 ? level : std::max(level, levels(n - 1, c));
        for (Index older = 0; older < n; ++older) levels(older, c) = std::min(levels(older, c), levels(n, c));
      }
    }
  }
  return levels;
}

}  // namespace cyclothem
