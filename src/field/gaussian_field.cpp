#include "field/gaussian_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>

#include "field/kriging/measurements.hpp"
#include "field/spectral/component.hpp"
#include "field/spectral/planes.hpp"
#include "field/truncated/cluster_sampler.hpp"
#include "field/truncated/prior_at_data.hpp"
#include "field/truncated/sampler_options.hpp"
#include "field/truncated/truncated_sampler.hpp"

namespace cyclothem {

struct Conditioning::Data {
  std::vector<BoundedValue> cells;  ///< Those of measurements have no bounds.
  std::vector<MeasuredValue> measured;
  std::unique_ptr<PriorAtData> prior;
  SamplerDiagnostics diagnostics;

  // One of these three draws the values.
  std::unique_ptr<TruncatedSampler> whole;
  std::unique_ptr<ClusterSampler> by_clusters;
  std::unique_ptr<Cholesky> measured_covariance;

  void factor_measured() {
    const std::vector<Index>& at = prior->positions();
    Matrix<double> covariance(std::ssize(at), std::ssize(at));
    for (Index a = 0; a < covariance.rows(); ++a) {
      for (Index b = a; b < covariance.rows(); ++b) covariance(a, b) = prior->covariance(at[a], at[b]);
      covariance(a, a) += well_nugget + measured[a].error_variance;
    }
    measured_covariance = std::make_unique<Cholesky>(std::move(covariance));
  }

  // Conditioning by kriging: a draw of the prior, with errors of its own, is corrected by C·(C + E)⁻¹·residuals.
  [[nodiscard]] GaussianState draw_measured(const RandomStream& stream) const {
    GaussianState state = prior->draw(stream);
    const std::vector<Index>& at = prior->positions();
    Matrix<double> errors(1, std::ssize(at));
    Matrix<double> solved = errors;
    stream.child("errors").normals(errors.values());
    stream.child("nugget").normals(solved.values());
    for (Index n = 0; n < std::ssize(at); ++n) {
      errors(0, n) *= std::sqrt(measured[n].error_variance);
      solved(0, n) = measured[n].value - state.values[at[n]] - std::sqrt(well_nugget) * solved(0, n) - errors(0, n);
    }
    measured_covariance->solve(solved.view());
    std::vector<double> weights(state.values.size());
    for (Index n = 0; n < std::ssize(at); ++n) {
      weights[at[n]] = solved(0, n);
      state.values[at[n]] = measured[n].value - errors(0, n) - measured[n].error_variance * solved(0, n);
    }
    prior->add_to_coefficients(weights, state.coefficients);
    return state;
  }

  [[nodiscard]] GaussianState draw(const RandomStream& stream) const {
    if (measured_covariance) return draw_measured(stream);
    return whole ? whole->draw(stream) : by_clusters->draw(stream);
  }
};

struct FieldState::Data {
  RandomStream stream;
  Conditioning given;
  std::vector<double> sampled;          ///< The values at the wells,
  std::vector<double> smooth;           ///< and the same without the nugget.
  std::vector<Matrix<double>> weights;  ///< Dual kriging weights, for each component.
};

struct GaussianField::Engine {
  Grid grid;
  int fields = 0;
  std::vector<Component> components;
  std::vector<LatticeSpectrum> spectra;
  std::vector<Planes> planes;
  Matrix<float> on_tile;

  Planes& planes_of(std::size_t component, const RandomStream& stream) {
    planes.at(component).draw(stream.child("planes").child(component), components[component].basis.modes());
    return planes[component];
  }
};

const SamplerDiagnostics& Conditioning::diagnostics() const {
  static const SamplerDiagnostics none;
  return data_ ? data_->diagnostics : none;
}

GaussianField::GaussianField(const LatentModel& model, const Grid& grid)
    : engine_(std::make_unique<Engine>(Engine{grid, model.fields(), split_into_components(model, grid)})) {
  for (const Component& component : engine_->components)
    engine_->spectra.emplace_back(component.structure, grid, component.lateral_views);
}
GaussianField::GaussianField(GaussianField&& other) noexcept = default;
GaussianField& GaussianField::operator=(GaussianField&& other) noexcept = default;
GaussianField::~GaussianField() = default;

double GaussianField::memory(Index well_columns) const {
  const Grid& grid = engine_->grid;
  const Index tile_columns = Tiling(grid).largest().columns();
  double bytes = 0;
  for (std::size_t c = 0; c < engine_->components.size(); ++c) {
    const Component& component = engine_->components[c];
    const Index modes = component.basis.modes();
    const Index views = std::ssize(component.lateral_views);
    bytes += component.basis.memory() + Planes::memory(engine_->spectra[c], grid, modes) +
             static_cast<double>(modes * (12 * tile_columns + 48 * views * well_columns));
    if (well_columns > 0)
      bytes += PlaneKriging::memory(grid, views, well_columns) + 8 * square(static_cast<double>(views * well_columns));
  }
  return bytes;
}

void GaussianField::prepare(Log& log) {
  for (std::size_t c = engine_->planes.size(); c < engine_->components.size(); ++c) {
    const double misfit = engine_->planes.emplace_back(engine_->spectra[c], engine_->grid).harmonics().misfit();
    if (misfit > 3) {
      log.warn(
          fmt::format("the lateral covariance of field {} is reproduced only to {:.2g}; it is too narrow or too "
                      "rough for these cells",
                      engine_->components[c].source + 1, misfit * 1e-3));
    }
  }
}

Conditioning GaussianField::condition(const FieldObservations& observations, const RandomStream& stream, Log& log,
                                      const Communicator& group) const {
  return condition(observations, stream, log, group, {});
}

Conditioning GaussianField::condition(const FieldObservations& observations, const RandomStream& stream, Log& log,
                                      const Communicator& /*group*/, const SamplerOptions& options) const {
  Conditioning result;
  if (observations.bounded.empty() && observations.measured.empty()) return result;
  if (!observations.bounded.empty() && !observations.measured.empty())
    throw std::logic_error("bounds and measurements cannot be combined");
  Conditioning::Data& data = *(result.data_ = std::make_shared<Conditioning::Data>());
  data.cells = observations.bounded;
  data.measured = merge_by_cell(observations.measured);
  for (const MeasuredValue& one : data.measured) data.cells.push_back({one.field, one.column, one.k});
  const PriorAtData& prior =
      *(data.prior = std::make_unique<PriorAtData>(engine_->components, engine_->grid, data.cells));
  if (!data.measured.empty()) {
    data.factor_measured();
    return result;
  }

  LinearConstraints constraints{prior.bounds(), {}, observations.map};
  for (std::size_t n = 0; n + 1 < data.cells.size(); ++n) {
    if (data.cells[n].facies < 0 || data.cells[n].field != 0) continue;
    constraints.cells.push_back({{prior.positions()[n], prior.positions()[n + 1]},
                                 data.cells[n].facies,
                                 {data.cells[n].start, data.cells[n + 1].start}});
  }
  // Clusters cannot cross a map's cells.
  const Index values = std::ssize(constraints.bounds);
  if (values > options.clusters_above && observations.map == nullptr &&
      std::ssize(prior.columns()) >= options.least_columns) {
    data.by_clusters =
        std::make_unique<ClusterSampler>(prior, engine_->components, engine_->grid, data.cells, stream, options);
    const std::optional<double> residual = data.by_clusters->residual_autocorrelation();
    if (residual && values <= options.whole_up_to) {
      data.by_clusters.reset();
    } else if (residual) {
      log.warn(fmt::format(
          "the wells are so many and so alike that, after {} sweeps, a realization still correlates {:.2f} with a "
          "start that all share. The ensemble understates the uncertainty at the wells; a rougher lateral type such as "
          "exponential helps",
          data.by_clusters->sweeps_a_draw(), *residual));
    }
  }
  if (!data.by_clusters) data.whole = std::make_unique<TruncatedSampler>(prior, std::move(constraints), stream);

  const SamplerDiagnostics& by_value = data.whole ? data.whole->diagnostics() : data.by_clusters->diagnostics();
  data.diagnostics = {by_value.energy, {}, {}, by_value.settled, data.whole ? 0 : data.by_clusters->sweeps_a_draw()};
  for (const Index position : prior.positions()) {
    data.diagnostics.reflections.push_back(by_value.reflections[position]);
    data.diagnostics.typical.push_back(by_value.typical[position]);
  }
  return result;
}

FieldState GaussianField::draw(const Conditioning& given, const RandomStream& stream, const Communicator& group) {
  const auto state = std::make_shared<FieldState::Data>(FieldState::Data{stream, given});
  FieldState result;
  result.data_ = state;
  if (!given.data_) return result;
  const PriorAtData& prior = *given.data_->prior;
  state->weights.resize(engine_->components.size());
  for (std::size_t c = 0; c < state->weights.size(); ++c)
    engine_->planes_of(c, stream).at_columns(prior.columns(), state->weights[c], group);
  GaussianState at_wells = given.data_->draw(stream.child("wells"));
  for (std::size_t c = 0; c < state->weights.size(); ++c) {
    const std::span<double> residuals = state->weights[c].values();
    const double* wanted = prior.planes<double>(at_wells.coefficients, c).data;
    for (std::size_t n = 0; n < residuals.size(); ++n) residuals[n] = wanted[n] - residuals[n];
    prior.kriging(c).factor().solve(state->weights[c].view());
  }
  state->smooth = prior.values_of(at_wells.coefficients);
  state->sampled = std::move(at_wells.values);
  return result;
}

void GaussianField::evaluate(const FieldState& state, const Tile& tile, std::span<float> values) {
  if (!state.data_) throw std::logic_error("a field is evaluated before it is drawn");
  const FieldState::Data& drawn = *state.data_;
  Conditioning::Data* const given = drawn.given.data_.get();
  const Index levels = engine_->grid.nz();
  std::vector<bool> started(engine_->fields);
  for (std::size_t c = 0; c < engine_->components.size(); ++c) {
    const Component& component = engine_->components[c];
    for (Index view = 0; view < std::ssize(component.lateral_views); ++view) {
      engine_->planes_of(c, drawn.stream).on_tile(tile, view, engine_->on_tile);
      if (given != nullptr) given->prior->kriging(c).add_on_tile(drawn.weights[c], tile, view, engine_->on_tile);
      for (const Component::Use& use : component.uses) {
        if (use.lateral_view != view) continue;
        const MatrixView<float> field{&values[use.field * levels * tile.columns()], levels, tile.columns()};
        component.basis.expand(use.vertical_view, use.weight, engine_->on_tile.view(), field, started[use.field]);
        started[use.field] = true;
      }
    }
  }
  // The kriged field already passes through the sampled values but for their nugget. That is checked, not assumed.
  for (std::size_t n = 0; given != nullptr && n < given->cells.size(); ++n) {
    const auto& [field, column, k, bounds, facies, start] = given->cells[n];
    if (!tile.holds(column)) continue;
    float& value = values[(field * levels + k) * tile.columns() + tile.offset(column)];
    const Index position = given->prior->positions()[n];
    if (!(std::abs(value - drawn.smooth[position]) < 0.1)) {
      throw std::runtime_error(
          fmt::format("kriging misses field {} in cell ({}, {}, {}) by {:.2g}; the lateral scale is "
                      "too long for wells this close",
                      field + 1, column.i, column.j, k, value - drawn.smooth[position]));
    }
    value = static_cast<float>(drawn.sampled[position]);
    if (value <= bounds.lower) value = std::nextafter(value, std::numeric_limits<float>::max());
    if (value > bounds.upper) value = std::nextafter(value, std::numeric_limits<float>::lowest());
  }
}

}  // namespace cyclothem
