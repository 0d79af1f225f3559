#include "models/sequence/sequence.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "field/gaussian_field.hpp"
#include "models/sequence/latent_prior.hpp"
#include "models/sequence/parent.hpp"
#include "models/sequence/posterior.hpp"
#include "models/sequence/sampler.hpp"

namespace cyclothem {
namespace {

/// Realizations that start from one stored draw part ways within these.
constexpr int further_sweeps = 10;
/// The fields of the covariances last drawn are kept up to this, beside the chain's matrices.
constexpr double most_kept_field_bytes = 5e8;
/// How far the nugget may keep a kriged field from its value at a well, in standard deviations of the field.
constexpr double greatest_miss = 0.1;

/// The fields of all layers that have one covariance, about a mean of 0.
class LayerFields {
 public:
  LayerFields(const SequenceProblem& problem, const LayerCovariance& covariance)
      : LayerFields(problem, covariance.structure()) {}

  static double memory(const SequenceProblem& problem, const Structure& structure) {
    return GaussianSurfaces(structure, problem.grid).memory(problem.layers()) +
           SurfaceKriging::memory(problem.grid, std::ssize(problem.wells));
  }
  [[nodiscard]] double memory() const { return memory_; }

  /// `latent` is [layer, well].
  void draw(const RandomStream& stream, std::span<const int> layers, const Matrix<double>& latent) {
    state_ = {stream, std::ssize(layers)};
    Matrix<double> wanted(state_.count, std::ssize(columns_));
    for (Index n = 0; n < wanted.rows() && !columns_.empty(); ++n)
      std::ranges::copy(latent.row(layers[n]), wanted.row(n).begin());
    weights_ = kriging_.dual_weights(surfaces_.at_columns(state_, columns_), std::move(wanted));
  }

  void on_tile(const Tile& tile, Matrix<float>& values) {
    surfaces_.evaluate(state_, tile, values);
    kriging_.correct(weights_, tile, values);
  }

 private:
  LayerFields(const SequenceProblem& problem, const Structure& structure)
      : surfaces_(structure, problem.grid),
        memory_(memory(problem, structure)),
        columns_(columns_of(problem.wells)),
        kriging_(structure, problem.grid, columns_) {}

  static std::vector<Column> columns_of(std::span<const WellBeds> wells) {
    std::vector<Column> columns(wells.size());
    std::ranges::transform(wells, columns.begin(), &WellBeds::column);
    return columns;
  }

  GaussianSurfaces surfaces_;
  double memory_;
  std::vector<Column> columns_;
  SurfaceKriging kriging_;
  SurfacesState state_;
  Matrix<double> weights_;
};

class Sequence : public Model {
 public:
  Sequence(const SequenceSpec& spec, const Setting& setting)
      : setting_(setting),
        ground_(setting),
        problem_(spec, find_well_beds(spec, setting, found_), setting.grid(), {spec, setting}) {
    require_parent_fits(problem_.wells, spec.parent, setting.names.facies);
  }

  [[nodiscard]] std::vector<Variable> variables() const override {
    std::vector<Variable> all = {setting_.facies_variable()};
    if (setting_.saves("thickness")) {
      all.push_back({.name = "thickness",
                     .description = "thickness of the layers, from the top down",
                     .axis = "layer",
                     .axis_length = problem_.layers(),
                     .has_levels = false});
    }
    return all;
  }

  [[nodiscard]] std::map<std::string, std::uint64_t> data_fingerprints() const override {
    // Folders store this key, so it keeps its wording.
    std::map<std::string, std::uint64_t> all = {{"the holes' beds", fingerprint_of(problem_.wells)}};
    if (const std::optional<std::uint64_t> maps = problem_.covariates.fingerprint())
      all["the layers' covariates"] = *maps;
    return all;
  }

  [[nodiscard]] double memory(int /*ranks*/) const override {
    const SequenceSpec& spec = problem_.spec;
    const int first = spec.parent.front();
    const ThicknessLaw law = with_given({.scale = spec.scale_min}, spec.layers[first]);
    const double fields = LayerFields::memory(problem_, problem_.covariance(first, law).structure());
    const double matrix = 8 * square(static_cast<double>(problem_.wells.size()));
    // A wide posterior spans some 300 rungs, and four chains keep up to 4,000 draws of four bytes a value.
    const double rungs = spec.any_layer(&LayerSpec::infers_covariance) ? 300 : 0;
    return (fields + matrix) * (problem_.facies() + 2) + std::min(rungs * fields, most_kept_field_bytes) +
           std::min(rungs * matrix, SequenceProblem::most_kept_bytes) +
           std::min(rungs * matrix, SequenceProblem::most_kept_correlation_bytes) +
           std::min(2e4 * static_cast<double>(DrawLayout(problem_).size()), 6e8);
  }

  // A free scale follows the wells, so only given ones need a trial.
  bool review(const RandomStream& stream, Log& log) override {
    for (const std::string& warning : found_.warnings()) log.warn(warning);
    if (problem_.wells.empty() || problem_.spec.infers(&LayerSpec::scale)) return true;
    SequenceSampler sampler(problem_);
    SequenceState state = sampler.start(stream.child("trial"));
    for (int sweep = 0; sweep < 100; ++sweep)
      sampler.sweep(state, stream.child(sweep), SequenceSampler::adaptation_rate(sweep));
    const std::string fault = fault_of_kriging(state);
    if (!fault.empty()) log.warn("a run is likely to be refused: " + fault);
    return fault.empty();
  }

  void prepare(const Communicator& /*group*/, const RandomStream& /*stream*/, Log& log) override {
    for (const std::string& warning : found_.warnings()) log.warn(warning);
    if (!problem_.wells.empty() && !problem_.spec.posterior)
      throw std::logic_error("the sequence has no posterior yet");
    for (Index n = 0; n < 4 && !problem_.wells.empty(); ++n) {
      const Matrix<float>& draws = problem_.spec.posterior->draws;
      const std::string fault = fault_of_kriging(restore_draw(draws.row(n * draws.rows() / 4), problem_));
      if (!fault.empty()) throw InputError(problem_.spec.where, fault);
    }
    sampler_.emplace(problem_);
    for (const LayerSpec& given : problem_.spec.layers) state_.laws.push_back(with_given({}, given));
  }

  void draw(const RandomStream& stream) override {
    if (!problem_.wells.empty()) {
      const Matrix<float>& draws = problem_.spec.posterior->draws;
      state_ = restore_draw(draws.row(static_cast<Index>(stream.child("draw").below(draws.rows(), 0))), problem_);
      for (int sweep = 0; sweep < further_sweeps; ++sweep)
        sampler_.value().sweep(state_, stream.child("sweeps").child(sweep));
    }
    by_covariance_.clear();
    Matrix<double> centred = state_.latent;
    for (int layer = 0; layer < problem_.layers(); ++layer) {
      by_covariance_[problem_.covariance(problem_.spec.parent[layer], law_of(layer))].layers.push_back(layer);
      for (Index well = 0; well < centred.columns(); ++well)
        centred(layer, well) -= mean_of(layer, problem_.wells[well].column);
    }
    for (auto& [covariance, group] : by_covariance_) {
      group.fields = kept_fields_.get(covariance, problem_, covariance);
      group.fields->draw(stream.child("planes").child(group.layers.front()), group.layers, centred);
    }
  }

  void fill(TileValues& values) override {
    const Tile& tile = values.tile();
    const Matrix<double> thickness = thickness_on(tile);
    if (const std::span<float> saved = values.numbers("thickness"); !saved.empty())
      std::ranges::transform(thickness.values(), saved.begin(), [](double value) { return static_cast<float>(value); });
    const std::span<std::uint8_t> facies = values.codes("facies");
    std::ranges::fill(facies, no_facies);
    for (Index c = 0; c < tile.columns(); ++c) {
      double base = ground_.at(tile.column(c));
      double top = infinity;  // The first layer also fills a unit where it rises over its mean top.
      const auto lay = [&](int layer) {
        const Range cells = cells_between(problem_.grid, base, std::exchange(top, base));
        for (Index k = cells.first; k < cells.end(); ++k)
          facies[k * tile.columns() + c] = static_cast<std::uint8_t>(problem_.spec.parent[layer]);
      };
      int lowest = nearest_present_[c].second;
      for (int layer = 0; layer < problem_.layers(); ++layer) {
        if (thickness(layer, c) == 0) continue;
        base -= thickness(layer, c);
        lowest = layer;
        lay(layer);
      }
      if (!setting_.unit_extent && !problem_.spec.basement) continue;
      base = -infinity;  // A unit has no voids: without a basement, its lowest layer goes on to its base.
      lay(problem_.spec.basement ? problem_.layers() - 1 : lowest);
    }
  }

 private:
  struct Group {
    std::vector<int> layers;
    std::shared_ptr<LayerFields> fields;
  };

  [[nodiscard]] const ThicknessLaw& law_of(int layer) const { return state_.laws[problem_.spec.parent[layer]]; }

  [[nodiscard]] double mean_of(int layer, const Column& column) const {
    return problem_.covariates.mean(problem_.spec.parent[layer], law_of(layer).coefficients, column);
  }

  [[nodiscard]] std::string too_smooth(int layer, Index well) const {
    return fmt::format(
        "layer {} ({}) changes too quickly around {} for so smooth a field; shorten its scale, lower the smoothness, "
        "or leave them auto",
        layer + 1, setting_.names.facies[problem_.spec.parent[layer]], problem_.wells[well].name);
  }

  /// Empty if the kriged fields would meet the wells. One misses by the nugget times the well's dual weight.
  std::string fault_of_kriging(const SequenceState& state) {
    for (int layer = 0; layer < problem_.layers(); ++layer) {
      const int facies = problem_.spec.parent[layer];
      const LatentPrior prior(facies, state.laws[facies], problem_);
      for (Index well = 0; well < state.latent.columns(); ++well) {
        const auto [mean, deviation] = prior.given_others(well, state.latent.row(layer));
        if (site_nugget * std::abs(state.latent(layer, well) - mean) > greatest_miss * square(deviation))
          return too_smooth(layer, well);
      }
    }
    return {};
  }

  /// [layer, column]. The kriged fields pass through the wells' values but for their nugget. That is checked.
  Matrix<double> thickness_on(const Tile& tile) {
    Matrix<double> thickness(problem_.layers(), tile.columns());
    nearest_present_.assign(tile.columns(), {-infinity, 0});
    for (auto& [covariance, group] : by_covariance_) {
      group.fields->on_tile(tile, latent_);
      for (Index n = 0; n < latent_.rows(); ++n) {
        const int layer = group.layers[n];
        for (Index c = 0; c < tile.columns() && !law_of(layer).coefficients.empty(); ++c)
          latent_(n, c) += static_cast<float>(mean_of(layer, tile.column(c)));
        for (Index c = 0; c < tile.columns(); ++c) {
          thickness(layer, c) = law_of(layer).thickness(latent_(n, c));
          nearest_present_[c] = std::max(nearest_present_[c], {latent_(n, c) - law_of(layer).threshold, layer});
        }
        for (Index well = 0; well < state_.latent.columns(); ++well) {
          if (!tile.holds(problem_.wells[well].column)) continue;
          const Index c = tile.offset(problem_.wells[well].column);
          if (!(std::abs(latent_(n, c) - state_.latent(layer, well)) < greatest_miss))
            throw std::runtime_error(too_smooth(layer, well));
          thickness(layer, c) = state_.thickness(layer, well, law_of(layer));
        }
      }
    }
    return thickness;
  }

  const Setting& setting_;
  Ground ground_;
  Log found_;
  SequenceProblem problem_;
  std::optional<SequenceSampler> sampler_;
  SequenceState state_;
  LruCache<LayerCovariance, LayerFields> kept_fields_{most_kept_field_bytes};
  std::map<LayerCovariance, Group> by_covariance_;
  Matrix<float> latent_;
  /// For each column of the tile, the greatest W − threshold and its layer, which fills a unit where all are absent.
  std::vector<std::pair<double, int>> nearest_present_;
};

}  // namespace

std::unique_ptr<Model> build_model(const SequenceSpec& spec, const Setting& setting) {
  return std::make_unique<Sequence>(spec, setting);
}

}  // namespace cyclothem
