#include "models/plurigaussian/plurigaussian.hpp"

#include <algorithm>
#include <functional>
#include <optional>

#include "field/field_projection.hpp"
#include "field/gaussian_field.hpp"
#include "models/parameter_sets.hpp"
#include "models/plurigaussian/roughness.hpp"
#include "models/plurigaussian/truncation.hpp"
#include "models/plurigaussian/uncertainty.hpp"

namespace cyclothem {
namespace {

class Plurigaussian : public Model {
 public:
  Plurigaussian(const PlurigaussianSpec& spec, const Setting& setting, Index sets)
      : where_(spec.where),
        trend_from_file_(spec.trend && !spec.trend->file.empty()),
        sets_(sets),
        setting_(setting),
        law_(spec, setting),
        truncation_(law_, setting),
        fields_(law_.latent, law_.bedding.flattened_grid()) {}

  [[nodiscard]] std::vector<Variable> variables() const override {
    std::vector<Variable> all = {setting_.facies_variable()};
    if (!setting_.names.overprints.empty())
      all.push_back({"diagenesis", "diagenetic overprint", setting_.names.overprints});
    if (setting_.saves("latent")) {
      all.push_back({"latent", "latent Gaussian fields", {}, "field", law_.latent.fields()});
    }
    return all;
  }

  [[nodiscard]] std::map<std::string, std::uint64_t> data_fingerprints() const override {
    const Grid& grid = setting_.grid();
    std::map<std::string, std::uint64_t> all;
    if (trend_from_file_) all["model.trend"] = law_.trend.fingerprint(grid);
    if (!law_.covariates.empty()) all["model.trend.covariates"] = law_.covariates.fingerprint(grid);
    if (law_.shares) all["model.diagenesis"] = law_.shares->fingerprint(grid);
    return all;
  }

  [[nodiscard]] double memory(int ranks) const override {
    const Tiling tiling(setting_.grid());
    const auto tile_cells = static_cast<double>(tiling.largest().columns() * setting_.grid().nz());
    double bytes = fields_.memory(truncation_.columns()) + 4 * tile_cells * law_.latent.fields() +
                   300 * static_cast<double>(truncation_.bounds().size()) +
                   (has_dear_set_up() ? 5500 : 1000) * static_cast<double>(truncation_.soft().size());
    bytes += 4 * tile_cells * static_cast<double>(law_.direct_splits.size());
    if (!law_.bedding.level()) {
      const Grid& flattened = law_.bedding.flattened_grid();
      bytes += 4.0 * static_cast<double>(Tiling(flattened).largest().columns() * flattened.nz()) * law_.latent.fields();
    }
    if (law_.varies_laterally() && law_.direct_splits.empty()) {
      bytes += tile_cells *
               static_cast<double>(
                   12 * std::ssize(setting_.names.facies) +
                   4 * (std::ssize(law_.rule.splits()) + (law_.weighs_map ? std::ssize(setting_.names.facies) : 0)) *
                       divide_up(tiling.count(), ranks));
    }
    return bytes;
  }

  /// Soft rows under a smooth covariance take as long to set up as some tens of realizations.
  [[nodiscard]] bool has_dear_set_up() const {
    return !truncation_.soft().empty() && is_smooth_along_logs(law_.latent, setting_.grid());
  }

  bool review(const RandomStream& stream, Log& log) override { return condition(Communicator(), stream, log); }

  void prepare(const Communicator& group, const RandomStream& stream, Log& log) override {
    const Tiling tiling(setting_.grid());
    const Range own = share_of(tiling.count(), group.rank(), group.size());
    for (Index n = own.first; n < own.end(); ++n) truncation_.prepare(tiling[n]);
    group_ = group;
    if (setting_.given_fields) {
      truncation_.report(log);
      projection_.emplace(law_.latent, law_.bedding.flattened_grid(), observations(), stream);
    } else {
      condition(group, stream, log);
    }
  }

  void choose(std::int64_t number) override { number_ = number; }

  void draw(const RandomStream& stream) override {
    if (projection_) {
      const auto flattened = [this, number = number_](const Tile& tile, std::span<float> values) {
        law_.bedding.flatten(std::bind_front(std::cref(setting_.given_fields), number), tile, values);
      };
      correction_ = projection_->correct(flattened, group_);
    } else {
      state_ = fields_.draw(wells_, stream, group_, number_ / sets_);
    }
  }

  void fill(TileValues& values) override {
    std::span<float> latent = values.numbers("latent");
    if (latent.empty()) {
      unsaved_.reshape(law_.latent.fields(), std::ssize(values.codes("facies")));
      latent = unsaved_.values();
    }
    const auto flattened = [this](const Tile& tile, std::span<float> fields) {
      projection_ ? projection_->evaluate(tile, fields) : fields_.evaluate(state_, tile, fields);
    };
    law_.bedding.restore(flattened, values.tile(), latent);
    truncation_.apply(values.tile(), latent, values.codes("facies"), values.codes("diagenesis"));
  }

  [[nodiscard]] Index latent_fields() const override { return law_.latent.fields(); }
  [[nodiscard]] CorrectionSize correction() const override { return correction_; }

 private:
  [[nodiscard]] FieldObservations observations() const {
    return {.bounded = law_.bedding.flatten(truncation_.bounds()), .soft = truncation_.soft()};
  }

  /// All of the set-up that can warn. Returns whether the model suits the logs.
  bool condition(const Communicator& group, const RandomStream& stream, Log& log) {
    truncation_.report(log);
    const FieldObservations observed = observations();
    wells_ = fields_.condition(observed, stream, log, group);
    const bool suits = judge_roughness({observed.bounded, truncation_.origins(), wells_.diagnostics()}, law_.latent,
                                       setting_, where_, log);
    fields_.prepare(log);
    return suits;
  }

  Location where_;
  bool trend_from_file_;
  Index sets_;  ///< Of parameters. They take the realizations in turn.
  const Setting& setting_;
  PlurigaussianLaw law_;
  Truncation truncation_;
  GaussianField fields_;
  Conditioning wells_;
  FieldState state_;
  std::optional<FieldProjection> projection_;  ///< In place of those two, for given fields.
  std::int64_t number_ = 0;
  CorrectionSize correction_;
  Communicator group_;
  Matrix<float> unsaved_;
};

}  // namespace

std::unique_ptr<Model> build_model(const PlurigaussianSpec& spec, const Setting& setting) {
  const Index sets = spec.uncertainty ? std::max<Index>(setting.parameter_sets, 1) : 1;
  auto best = std::make_unique<Plurigaussian>(spec, setting, sets);
  // Four times as much still fits in the 2 GB that clusters commonly have for a core.
  const double most_kept = most_kept_set_bytes * (best->has_dear_set_up() ? 4 : 1);
  return with_parameter_sets(std::move(best), sets, most_kept, [spec, &setting, sets](const RandomStream& stream) {
    return std::make_unique<Plurigaussian>(draw_parameters(spec, setting, stream), setting, sets);
  });
}

}  // namespace cyclothem
