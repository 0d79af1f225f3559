#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/log.hpp"
#include "core/random.hpp"
#include "field/covariance/latent_model.hpp"
#include "field/observations.hpp"
#include "grid/tiling.hpp"
#include "parallel/communicator.hpp"

// The Gaussian field engine, as the models see it. Its three steps each return a value that the caller holds:
//
//   GaussianField field(model, grid);
//   const Conditioning wells = field.condition(observations, setup_stream, log);   // once for all realizations
//   const FieldState state = field.draw(wells, stream);                            // one realization
//   field.evaluate(state, tile, values);                                           // any tile, on any rank
//
// Results depend on the streams alone, never on the ranks or on the order of the calls. docs/fields.md has the methods.

namespace cyclothem {

struct SamplerOptions;

/// Observations made ready for drawing. Copies share it. The default one has no observations.
class Conditioning {
 public:
  /// Its lists are in the order of the bounded values.
  [[nodiscard]] const SamplerDiagnostics& diagnostics() const;

 private:
  friend class GaussianField;
  struct Data;
  std::shared_ptr<Data> data_;
};

/// One realization, in a form from which any tile can be evaluated: a random stream and dual kriging weights. Copies
/// share it, and it keeps its conditioning alive.
class FieldState {
 private:
  friend class GaussianField;
  struct Data;
  std::shared_ptr<const Data> data_;
};

/// Linked standard Gaussian fields on a grid's cells. Other parameters make another GaussianField; a conditioning or a
/// state serves only the one that made it.
class GaussianField {
 public:
  /// Light: the heavy set-up waits for `prepare` and `condition`.
  GaussianField(const LatentModel& model, const Grid& grid);
  GaussianField(GaussianField&& other) noexcept;
  GaussianField& operator=(GaussianField&& other) noexcept;
  ~GaussianField();

  /// An estimate of the bytes needed with observations in this many columns.
  [[nodiscard]] double memory(Index well_columns) const;

  /// Chooses the harmonics, and warns if they miss the covariance. It must come before `draw`, unless `condition` has,
  /// which calls it.
  void prepare(Log& log);

  /// Factors the covariances among the observations, and warms up the sampler of the bounded values. The cells must lie
  /// in the grid. Collective over the group, which must also be that of `draw`: fields that nothing links are dealt out
  /// to its ranks.
  [[nodiscard]] Conditioning condition(const FieldObservations& observations, const RandomStream& stream, Log& log,
                                       const Communicator& group = Communicator()) const;
  /// The same with the sampler's switches set otherwise, for tests and benchmarks.
  [[nodiscard]] Conditioning condition(const FieldObservations& observations, const RandomStream& stream, Log& log,
                                       const Communicator& group, const SamplerOptions& options) const;

  /// Collective over the group. `number` counts the realizations of one conditioning; with soft cells, later ones start
  /// further along a chain.
  [[nodiscard]] FieldState draw(const Conditioning& given, const RandomStream& stream,
                                const Communicator& group = Communicator(), std::int64_t number = 0);

  /// `values` is [field, z, column of the tile]. The tile must be one of the grid's Tiling, and those of one state are
  /// quickest in that order.
  void evaluate(const FieldState& state, const Tile& tile, std::span<float> values);

 private:
  struct Engine;
  std::unique_ptr<Engine> engine_;
};

/// The variance that kriging in the plane adds at each column. It keeps the matrix factorable for smooth covariances.
constexpr double site_nugget = 1e-6;

/// One realization of so many surfaces.
struct SurfacesState {
  RandomStream stream{0};
  Index count = 0;
};

/// Any number of independent standard Gaussian fields on a grid's columns, all with one structure's lateral
/// correlation: stratigraphic surfaces, or the latent thicknesses of layers. SurfaceKriging conditions them.
class GaussianSurfaces {
 public:
  /// Light: the harmonics are chosen by `prepare`, or else when first needed.
  GaussianSurfaces(const Structure& structure, const Grid& grid);
  GaussianSurfaces(GaussianSurfaces&& other) noexcept;
  GaussianSurfaces& operator=(GaussianSurfaces&& other) noexcept;
  ~GaussianSurfaces();

  /// An estimate of the bytes needed for this many surfaces.
  [[nodiscard]] double memory(Index count) const;
  void prepare();

  /// `values` becomes [surface, column of the tile]. Tiles are as for GaussianField::evaluate.
  void evaluate(const SurfacesState& state, const Tile& tile, Matrix<float>& values);
  /// [surface, column], for columns ordered by y.
  [[nodiscard]] Matrix<double> at_columns(const SurfacesState& state, std::span<const Column> columns);

 private:
  struct Engine;
  std::unique_ptr<Engine> engine_;
};

/// Conditioning by kriging for surfaces that are all known at the same columns: to an unconditional surface u it adds
/// c(x)ᵀ·C⁻¹·(wanted − u at the columns), where C has a structure's lateral correlation and the site nugget.
class SurfaceKriging {
 public:
  /// The columns must be distinct. There may be none.
  SurfaceKriging(const Structure& structure, const Grid& grid, std::span<const Column> columns);
  SurfaceKriging(SurfaceKriging&& other) noexcept;
  SurfaceKriging& operator=(SurfaceKriging&& other) noexcept;
  ~SurfaceKriging();

  /// An estimate of the bytes held.
  static double memory(const Grid& grid, Index columns);

  /// The dual weights that take unconditional surfaces to the wanted values. All three are [surface, column].
  [[nodiscard]] Matrix<double> dual_weights(const Matrix<double>& unconditional, Matrix<double> wanted) const;
  /// Adds the correction to values[surface, column of the tile].
  void correct(const Matrix<double>& weights, const Tile& tile, Matrix<float>& values);

  /// One standard surface at some of the columns, given by their positions, within a bound for each.
  [[nodiscard]] std::vector<double> draw_within(std::span<const Index> columns, std::vector<Bounds> bounds,
                                                const RandomStream& stream) const;

 private:
  struct Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace cyclothem
