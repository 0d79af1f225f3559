// The engine's classes for fields in the plane. They are declared in gaussian_field.hpp.

#include <algorithm>
#include <array>
#include <functional>
#include <optional>

#include "core/dispatch.hpp"
#include "field/gaussian_field.hpp"
#include "field/kriging/lateral_tables.hpp"
#include "field/spectral/planes.hpp"
#include "field/truncated/dense_prior.hpp"
#include "field/truncated/truncated_sampler.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

constexpr std::array<Shift, 1> unshifted{};

CYCLOTHEM_VECTORIZED void add_rounded(const double* corrections, Index count, float* values) {
  for (Index n = 0; n < count; ++n) values[n] += static_cast<float>(corrections[n]);
}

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

struct SurfaceKriging::Engine {
  Structure structure;
  Grid grid;
  std::vector<Column> columns;
  Cholesky factor;
  Matrix<double> by_lag;  ///< Made when first needed.
  Matrix<double> to_tile;
  Matrix<double> sums;

  /// sums[surface, column of the tile] = weights · correlations
  void sum_on(const Matrix<double>& weights, const Tile& tile) {
    constexpr Index columns_in_batch = 128;  // Enough for the product's peak speed, and few enough for the cache.
    if (by_lag.rows() == 0) by_lag = lag_table<double>(structure, grid);
    sums.reshape(weights.rows(), tile.columns());
    for (Index first = 0; first < weights.columns(); first += columns_in_batch) {
      to_tile.reshape(std::min(columns_in_batch, weights.columns() - first), tile.columns());
      for (Index n = 0; n < to_tile.rows(); ++n) copy_correlations(by_lag, columns[first + n], tile, &to_tile(n, 0));
      multiply(weights.view().column_range(first, to_tile.rows()), to_tile.view(), sums.view(), {.add = first > 0});
    }
  }
};

SurfaceKriging::SurfaceKriging(const Structure& structure, const Grid& grid, std::span<const Column> columns)
    : engine_(std::make_unique<Engine>(
          Engine{structure,
                 grid,
                 {columns.begin(), columns.end()},
                 Cholesky(site_correlation(structure, grid, unshifted, columns, site_nugget))})) {}
SurfaceKriging::SurfaceKriging(SurfaceKriging&& other) noexcept = default;
SurfaceKriging& SurfaceKriging::operator=(SurfaceKriging&& other) noexcept = default;
SurfaceKriging::~SurfaceKriging() = default;

double SurfaceKriging::memory(const Grid& grid, Index columns) {
  return columns == 0 ? 0 : sizeof(double) * static_cast<double>(columns * columns + 4 * grid.columns());
}

Matrix<double> SurfaceKriging::dual_weights(const Matrix<double>& unconditional, Matrix<double> wanted) const {
  std::ranges::transform(wanted.values(), unconditional.values(), wanted.values().begin(), std::minus());
  engine_->factor.solve(wanted.view());
  return wanted;
}

void SurfaceKriging::correct(const Matrix<double>& weights, const Tile& tile, Matrix<float>& values) {
  // Smooth covariances give large weights that cancel, so the sums are in double precision. They are made for about 250
  // columns at a time, which stay in the cache.
  const Index step = divide_up(250, tile.nx);
  for (Index j = 0; j < tile.ny && !weights.values().empty(); j += step) {
    const Tile rows{tile.i, tile.j + j, tile.nx, std::min(step, tile.ny - j)};
    engine_->sum_on(weights, rows);
    for (Index n = 0; n < values.rows(); ++n)
      add_rounded(&engine_->sums(n, 0), rows.columns(), &values(n, j * tile.nx));
  }
}

std::vector<double> SurfaceKriging::draw_within(std::span<const Index> columns, std::vector<Bounds> bounds,
                                                const RandomStream& stream) const {
  std::vector<Column> chosen(columns.size());
  std::ranges::transform(columns, chosen.begin(), [&](Index n) { return engine_->columns[n]; });
  const DensePrior prior(site_correlation(engine_->structure, engine_->grid, unshifted, chosen, site_nugget));
  return TruncatedSampler(prior, {std::move(bounds)}, stream).warmed_up().values;
}

}  // namespace cyclothem
