#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/bounds.hpp"
#include "core/log.hpp"
#include "core/matrix.hpp"
#include "core/random.hpp"
#include "field/given_fields.hpp"
#include "grid/frame.hpp"
#include "grid/variable.hpp"
#include "parallel/communicator.hpp"
#include "wells/logged_cells.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// Reads a file's values on a tile, as [z, column of the tile]. Probabilities have the facies as a first axis.
using CubeReader = std::function<std::vector<float>(const Tile&)>;

/// What every model is given. It outlives the model.
struct Setting {
  Frame frame;
  Vocabulary names;
  Wells wells;
  std::vector<LoggedCell> cells;  ///< One log for each cell, as in `WellCells`.
  std::vector<LoggedCell> soft;   ///< All soft logs. None unless the model takes them.
  std::int64_t realizations = 1;
  std::vector<std::string> saved;  ///< The optional variables that the study asks for.

  /// Opens a file of probabilities on the grid, so that no model needs to know the file's format.
  std::function<CubeReader(const std::filesystem::path&)> open_cube;

  /// The same for one quantity, from a raster, a table of points or an HDF5 file. It is NaN where the file has no
  /// value. Opening a file again costs nothing.
  std::function<CubeReader(const std::filesystem::path&)> open_values;

  /// Reads a raster or a table of points onto the grid's columns, all of which it must cover. For both, one rank reads
  /// for all if the key that names the file gives its `FileUse`.
  std::function<Matrix<double>(const std::filesystem::path&)> read_raster;

  std::optional<Bounds> unit_extent;  ///< For a unit's model: the mean levels of its base and top.
  Index parameter_sets = 1;           ///< `fit.draws`

  /// If it is set by the time of `prepare`, a model with latent fields draws none. It reads them from here, as
  /// [field, z, column of the tile], and corrects them to the logs.
  std::function<void(std::int64_t realization, const Tile&, std::span<float>)> given_fields;

  std::vector<int> minor_facies;  ///< For a unit's model: those that it takes only from logs that are out of order.

  [[nodiscard]] const Grid& grid() const { return frame.grid(); }
  [[nodiscard]] Bounds extent() const { return unit_extent.value_or(Bounds{grid().origin[2], grid().end(2)}); }
  [[nodiscard]] Variable facies_variable() const { return {"facies", "sedimentary facies", names.facies}; }
  [[nodiscard]] bool saves(std::string_view name) const { return std::ranges::find(saved, name) != saved.end(); }
};

/// A source of realizations. Construction is light and finds what is wrong with the input.
///
/// A run calls `prepare` once. For each realization it calls `draw` on every rank of a group, and `fill` for that
/// rank's tiles in order. The caller masks the cells outside the deposit, checks the hard logs, and stores the rest.
class Model {
 public:
  virtual ~Model() = default;

  /// "facies" comes first.
  [[nodiscard]] virtual std::vector<Variable> variables() const = 0;

  /// Fingerprints of the data that the model read for itself, by the study key that names it.
  [[nodiscard]] virtual std::map<std::string, std::uint64_t> data_fingerprints() const { return {}; }

  /// An estimate of the bytes on each rank, when this many share a realization.
  [[nodiscard]] virtual double memory(int /*ranks*/) const { return 0; }

  /// Gives the warnings that `prepare` would, at a cost that suits `check`. Returns whether the model suits the logs.
  virtual bool review(const RandomStream& /*stream*/, Log& /*log*/) { return true; }

  /// The set-up that all realizations share. Collective over the group.
  virtual void prepare(const Communicator& /*group*/, const RandomStream& /*stream*/, Log& /*log*/) {}

  /// Comes before `draw`, for a model that keeps its realizations by number. Before `prepare`, it tells the first.
  virtual void choose(std::int64_t /*number*/) {}

  /// Begins a realization, which depends on the stream and its number alone. Collective over the group.
  virtual void draw(const RandomStream& stream) = 0;

  virtual void fill(TileValues& values) = 0;

  // A model whose extra "latent" holds all its Gaussian fields can be given them: see Setting::given_fields.

  [[nodiscard]] virtual Index latent_fields() const { return 0; }

  /// After `draw`, how far the given fields had to move.
  [[nodiscard]] virtual CorrectionSize correction() const { return {}; }
};

}  // namespace cyclothem
