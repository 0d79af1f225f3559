// The engine's classes for fields in the plane. They are declared in gaussian_field.hpp.

#include <algorithm>
#include <array>
#include <functional>
#include <optional>

#include "field/gaussian_field.hpp"
#include "field/kriging/plane_kriging.hpp"
#include "field/spectral/planes.hpp"
#include "field/truncated/dense_prior.hpp"
#include "field/truncated/truncated_sampler.hpp"

namespace cyclothem {
namespace {

constexpr std::array<Shift, 1> unshifted{};

}  // namespace

struct GaussianSurfaces::Engine {
  Grid grid;
  LatticeSpectrum spectrum;
  std::optional<Planes> planes;

  Planes& prepared() { return planes ? *planes : planes.emplace(spectrum, grid); }
};

GaussianSurfaces::GaussianSurfaces(const Structure& structure, const Grid& grid)
    : engine_(std::make_unique<Engine>(Engine{grid, LatticeSpectrum(structure, grid, unshifted), {}})) {}
GaussianSurfaces::GaussianSurfaces(GaussianSurfaces&& other) noexcept = default;
GaussianSurfaces& GaussianSurfaces::operator=(GaussianSurfaces&& other) noexcept = default;
GaussianSurfaces::~GaussianSurfaces() = default;

double GaussianSurfaces::memory(Index count) const { return Planes::memory(engine_->spectrum, engine_->grid, count); }

void GaussianSurfaces::prepare() { engine_->prepared(); }

void GaussianSurfaces::evaluate(const SurfacesState& state, const Tile& tile, Matrix<float>& values) {
  Planes& planes = engine_->prepared();
  planes.draw(state.stream, state.count);
  planes.on_tile(tile, 0, values);
}

Matrix<double> GaussianSurfaces::at_columns(const SurfacesState& state, std::span<const Column> columns) {
  Matrix<double> values(state.count, std::ssize(columns));
  if (values.values().empty()) return values;
  Planes& planes = engine_->prepared();
  planes.draw(state.stream, state.count);
  planes.at_columns(columns, values);
  return values;
}

struct SurfaceKriging::Engine : PlaneKriging {
  using PlaneKriging::PlaneKriging;
};

SurfaceKriging::SurfaceKriging(const Structure& structure, const Grid& grid, std::span<const Column> columns)
    : engine_(std::make_unique<Engine>(structure, grid, unshifted, columns)) {}
SurfaceKriging::SurfaceKriging(SurfaceKriging&& other) noexcept = default;
SurfaceKriging& SurfaceKriging::operator=(SurfaceKriging&& other) noexcept = default;
SurfaceKriging::~SurfaceKriging() = default;

double SurfaceKriging::memory(const Grid& grid, Index columns) {
  return columns == 0 ? 0 : PlaneKriging::memory(grid, 1, columns);
}

Matrix<double> SurfaceKriging::dual_weights(const Matrix<double>& unconditional, Matrix<double> wanted) const {
  std::ranges::transform(wanted.values(), unconditional.values(), wanted.values().begin(), std::minus());
  engine_->factor().solve(wanted.view());
  return wanted;
}

void SurfaceKriging::correct(const Matrix<double>& weights, const Tile& tile, Matrix<float>& values) {
  if (!weights.values().empty()) engine_->add_on_tile(weights, tile, 0, values);
}

std::vector<double> SurfaceKriging::draw_within(std::span<const Index> columns, std::vector<Bounds> bounds,
                                                const RandomStream& stream) const {
  Matrix<double> correlation(std::ssize(columns), std::ssize(columns));
  for (Index a = 0; a < correlation.rows(); ++a) {
    for (Index b = 0; b < correlation.rows(); ++b) correlation(a, b) = engine_->correlation()(columns[a], columns[b]);
  }
  const DensePrior prior(std::move(correlation));
  return TruncatedSampler(prior, {std::move(bounds)}, stream).warmed_up().values;
}

}  // namespace cyclothem
