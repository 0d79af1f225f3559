#include "field/latent_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace cyclothem {

LatentFields::LatentFields(const LatentModel& model, const Grid& grid)
    : grid_(grid), fields_(model.fields()), components_(split_into_components(model, grid)) {
  for (const Component& component : components_)
    spectra_.emplace_back(component.structure, grid, component.lateral_views);
}

double LatentFields::memory(Index well_columns) const {
  const Index tile_columns = Tiling(grid_).largest().columns();
  double bytes = 0;
  for (std::size_t c = 0; c < components_.size(); ++c) {
    const Index modes = components_[c].basis.modes();
    const Index views = std::ssize(components_[c].lateral_views);
    bytes += components_[c].basis.memory() + Planes::memory(spectra_[c], grid_, modes) +
             static_cast<double>(modes * (12 * tile_columns + 48 * views * well_columns));
    if (well_columns > 0)
      bytes += PlaneKriging::memory(grid_, views, well_columns) + 8 * square(static_cast<double>(views * well_columns));
  }
  return bytes;
}

SamplerDiagnostics LatentFields::condition(std::vector<BoundedValue> data, const RandomStream& stream,
                                           const VoronoiMap* map) {
  data_ = std::move(data);
  sampler_.reset();
  by_clusters_.reset();
  if (data_.empty()) return {};
  law_ = std::make_unique<PriorAtData>(components_, grid_, data_);
  LinearConstraints walls{law_->bounds(), {}, map};
  for (std::size_t n = 0; n + 1 < data_.size(); ++n) {
    if (data_[n].facies < 0 || data_[n].field != 0) continue;
    walls.cells.push_back(
        {{law_->positions()[n], law_->positions()[n + 1]}, data_[n].facies, {data_[n].start, data_[n + 1].start}});
  }
  // Clusters cannot cross a map's cells. Where they forget too slowly, whole paths are taken while those are bearable.
  constexpr std::size_t few_values = 12'000;
  constexpr std::size_t bearable_values = 60'000;
  if (walls.bounds.size() > few_values && map == nullptr && law_->columns().size() >= 32) {
    by_clusters_ = std::make_unique<ClusterSampler>(*law_, components_, grid_, data_, stream);
    if (by_clusters_->residual_autocorrelation() && walls.bounds.size() <= bearable_values) by_clusters_.reset();
  }
  if (!by_clusters_) sampler_ = std::make_unique<TruncatedSampler>(*law_, std::move(walls), stream);

  const SamplerDiagnostics& by_value = sampler_ ? sampler_->strain() : by_clusters_->strain();
  SamplerDiagnostics strain{by_value.energy, {}, {}, by_value.settled};
  for (const Index position : law_->positions()) {
    strain.reflections.push_back(by_value.reflections[position]);
    strain.typical.push_back(by_value.typical[position]);
  }
  return strain;
}

void LatentFields::prepare(Log& log) {
  for (std::size_t c = 0; c < components_.size(); ++c) {
    const double misfit = planes_.emplace_back(spectra_[c], grid_).harmonics().misfit();
    if (misfit > 3) {
      log.warn(
          fmt::format("the lateral covariance of field {} is reproduced only to {:.2g}; it is too narrow or too "
                      "rough for these cells",
                      components_[c].source + 1, misfit * 1e-3));
    }
  }
  weights_.resize(components_.size());
  if (const std::optional<double> memory = by_clusters_ ? by_clusters_->residual_autocorrelation() : std::nullopt) {
    log.warn(fmt::format(
        "the wells are so many and so alike that, after {} sweeps, a realization still correlates {:.2f} with a start "
        "that all share. "
        "The ensemble understates the uncertainty at the wells; a rougher lateral type such as exponential helps",
        by_clusters_->sweeps_a_draw(), *memory));
  }
}

void LatentFields::draw(const RandomStream& stream, const Communicator& group) {
  for (std::size_t c = 0; c < planes_.size(); ++c)
    planes_[c].draw(stream.child("planes").child(c), components_[c].basis.modes());
  if (data_.empty()) return;
  for (std::size_t c = 0; c < planes_.size(); ++c) planes_[c].at_columns(law_->columns(), weights_[c], group);
  GaussianState state = sampler_ ? sampler_->draw(stream.child("wells")) : by_clusters_->draw(stream.child("wells"));
  for (std::size_t c = 0; c < planes_.size(); ++c) {
    const std::span<double> residuals = weights_[c].values();
    const double* wanted = law_->planes<double>(state.hidden, c).data;
    for (std::size_t n = 0; n < residuals.size(); ++n) residuals[n] = wanted[n] - residuals[n];
    law_->kriging(c).factor().solve(weights_[c].view());
  }
  smooth_ = law_->values_of(state.hidden);
  sampled_ = std::move(state.values);
}

void LatentFields::fill(const Tile& tile, std::span<float> values) {
  std::vector<bool> started(fields_);
  for (std::size_t c = 0; c < components_.size(); ++c) {
    const Component& component = components_[c];
    for (Index view = 0; view < std::ssize(component.lateral_views); ++view) {
      planes_[c].on_tile(tile, view, on_tile_);
      if (!data_.empty()) law_->kriging(c).add_on_tile(weights_[c], tile, view, on_tile_);
      for (const Component::Use& use : component.uses) {
        if (use.lateral_view != view) continue;
        const MatrixView<float> field{&values[use.field * grid_.nz() * tile.columns()], grid_.nz(), tile.columns()};
        component.basis.expand(use.vertical_view, use.weight, on_tile_.view(), field, started[use.field]);
        started[use.field] = true;
      }
    }
  }
  add_nugget_at_wells(tile, values);
}

// The kriged field already passes through the sampled values but for their nugget. That is checked, not assumed.
void LatentFields::add_nugget_at_wells(const Tile& tile, std::span<float> values) const {
  for (std::size_t n = 0; n < data_.size(); ++n) {
    const auto& [field, column, k, bounds, facies, start] = data_[n];
    if (!tile.holds(column)) continue;
    float& value = values[(field * grid_.nz() + k) * tile.columns() + tile.offset(column)];
    const Index position = law_->positions()[n];
    if (!(std::abs(value - smooth_[position]) < 0.1)) {
      throw std::runtime_error(
          fmt::format("kriging misses field {} in cell ({}, {}, {}) by {:.2g}; the lateral scale is "
                      "too long for wells this close",
                      field + 1, column.i, column.j, k, value - smooth_[position]));
    }
    value = static_cast<float>(sampled_[position]);
    if (value <= bounds.lower) value = std::nextafter(value, std::numeric_limits<float>::max());
    if (value > bounds.upper) value = std::nextafter(value, std::numeric_limits<float>::lowest());
  }
}

}  // namespace cyclothem
