#include "models/surfaces/fit_image.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "inference/pair_counts.hpp"
#include "inference/synthetic_likelihood.hpp"
#include "models/surfaces/harmonics_pool.hpp"
#include "models/surfaces/image_statistics.hpp"
#include "models/surfaces/surfaces.hpp"

namespace cyclothem {
namespace {

/// The unknowns of the fit, in the order of their vector: the logarithms of the count, of the two lengths and of the
/// variance, and the logits of `erosion` and `alpha`.
enum ImageUnknown : std::uint8_t { log_count, log_along, log_across, log_variance, logit_erosion, logit_alpha };

/// An estimate whose standard deviation is still this share of the prior's owes little to the image.
constexpr double unidentified_share = 0.8;

class ImageFit {
 public:
  ImageFit(SurfacesSpec spec, const Setting& setting, std::span<const std::uint8_t> image)
      : spec_(std::move(spec)), image_(image), setting_(setting), observed_(image, setting.grid()) {
    setting_.cells.clear();
    setting_.saved.clear();
    spec_.harmonics = std::make_shared<HarmonicsPool>();
  }

  [[nodiscard]] const ImageStatistics& observed() const { return observed_; }

  /// A wall shows one length, which then stands for both.
  [[nodiscard]] int unknown_of(const OpenValue& open) const {
    const bool is_volume = setting_.grid().nx() > 1 && setting_.grid().ny() > 1;
    return std::array{is_volume && open.axis == 1 ? log_across : log_along, log_variance, logit_erosion,
                      logit_alpha}[static_cast<int>(open.kind)];
  }

  /// The count follows from the contacts, of which a surface makes one with the chance 1 − Σ p², if it is not buried,
  /// as half are. The standard deviation is that of one body. The length then gives the contacts' slope: where the
  /// range is r and the standard deviation s, a cubic covariance has a mean slope of 3 s / r.
  [[nodiscard]] IndependentNormals prior() const {
    const Grid& grid = setting_.grid();
    double visible = 1;
    for (const double share : image_shares(image_, std::ssize(spec_.proportions))) visible -= square(share);
    const double thickness = grid.spacing[2] * visible / observed_.contacts[2];
    const double lateral = std::max(observed_.contacts[0] / grid.spacing[0], observed_.contacts[1] / grid.spacing[1]);
    const double slope = lateral * grid.spacing[2] / observed_.contacts[2];
    const double length = std::log(3 * thickness / slope);
    // A factor of 2 in the count and the standard deviation, and of e in the lengths; `erosion` about 0.2, and `alpha`
    // 0.8.
    return {{std::log(2 * grid.length(2) / thickness), length, length, 2 * std::log(thickness), -1.4, 1.4},
            {0.7, 1, 1, 1.4, 1, 1.2}};
  }

  /// Replaces what is `auto`, to three digits as the fitted study shows them.
  void set_values(std::span<const double> point, SurfacesSpec& spec) const {
    if (spec.count_is_auto())
      spec.count = std::clamp<Index>(std::lround(std::exp(std::min(point[log_count], 20.0))), 1,
                                     std::min(limits::surfaces, 10 * setting_.grid().nz()));
    for (const OpenValue& open : open_values(spec)) {
      const int unknown = unknown_of(open);
      const double power = std::exp(point[unknown]);
      const double most = unknown == logit_erosion ? 0.95 : 1;
      *open.value = round_to_digits(unknown < logit_erosion ? power : std::min(power / (1 + power), most), 3);
    }
  }

  /// Of one realization, where the image has a facies.
  [[nodiscard]] ImageStatistics simulate(std::span<const double> point, const RandomStream& stream) const {
    const Grid& grid = setting_.grid();
    Log silent;
    SurfacesSpec spec = spec_;
    // Lengths are rounded to steps of 12 %, so that their harmonics serve again. That is less than one wall can tell.
    constexpr double step = 0.115;
    std::vector<double> rounded(point.begin(), point.end());
    for (const int length : {log_along, log_across}) rounded[length] = step * std::round(point[length] / step);
    set_values(rounded, spec);
    const std::unique_ptr<Model> model = build_model(spec, setting_);
    model->prepare(Communicator(), stream.child("set-up"), silent);
    model->draw(stream);
    TileValues values(model->variables(), grid.nz());
    std::vector<std::uint8_t> cells(image_.size());
    const Tiling tiling(grid);
    for (Index n = 0; n < tiling.count(); ++n) {
      values.move_to(tiling[n]);
      model->fill(values);
      paste_tile<std::uint8_t>(values.codes("facies"), tiling[n], grid, cells);
    }
    for (std::size_t n = 0; n < cells.size(); ++n) cells[n] = image_[n] == no_facies ? no_facies : cells[n];
    return {cells, grid};
  }

 private:
  SurfacesSpec spec_;
  std::span<const std::uint8_t> image_;
  Setting setting_;
  ImageStatistics observed_;
};

void require_contacts(const SurfacesSpec& spec, const Grid& grid, std::span<const std::uint8_t> image) {
  constexpr Index least_contacts = 10;  // The count of fewer is uncertain by over a third.
  Index contacts = 0;
  for (Index n = grid.columns(); n < grid.size(); ++n)
    contacts +=
        image[n] != image[n - grid.columns()] && std::max(image[n], image[n - grid.columns()]) != no_facies ? 1 : 0;
  if (grid.columns() == 1 || contacts < least_contacts) {
    throw InputError(spec.where,
                     fmt::format("to fit surfaces, fit.image must be a wall or a volume in which at least {} "
                                 "cells lie on another facies",
                                 least_contacts));
  }
}

}  // namespace

void fit_surfaces_to_image(SurfacesSpec& spec, const Setting& setting, FitContext& context) {
  require_contacts(spec, setting.grid(), context.image);
  const ImageFit fit(spec, setting, context.image);
  const IndependentNormals prior = fit.prior();
  const RandomStream stream = context.stream.child("fit");
  const auto simulate = [&](std::span<const double> point, const RandomStream& own) {
    return fit.simulate(point, own).values;
  };
  // No real wall is of this model, so no share is trusted to better than 3 %.
  const SyntheticProblem problem{prior, fit.observed().values, 0.03, simulate};
  const IndependentNormals posterior = fit_synthetic_likelihood(problem, stream, *context.journal, context.ranks);

  const auto doubt = [&](int unknown) {
    return posterior.deviation[unknown] > unidentified_share * prior.deviation[unknown]
               ? "the image looks alike for other values"
               : "";
  };
  const bool counted_too = spec.count_is_auto();
  const std::vector<OpenValue> open = open_values(spec);
  fit.set_values(posterior.mean, spec);
  std::vector<FittedValue> values;
  if (counted_too) values.push_back({"model.count", static_cast<double>(spec.count.value()), doubt(log_count)});
  for (const OpenValue& one : open) values.push_back({one.key, *one.value, doubt(fit.unknown_of(one))});
  context.report.add(values, context.log);

  constexpr int trials = 16;  // Their mean has a quarter of the scatter of one image.
  Point contacts{};
  const auto trial = [&](int n) {
    const Point own = fit.simulate(posterior.mean, stream.child("trial").child(n)).contacts;
    return std::vector(own.begin(), own.end());
  };
  for (const std::vector<double>& own : context.ranks.share_out(trials, trial)) {
    for (int axis = 0; axis < 3; ++axis) contacts[axis] += own[axis] / trials;
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (setting.grid().cells[axis] == 1) continue;
    const double seen = fit.observed().contacts[axis];
    context.report.text +=
        fmt::format("Neighbours along {} that differ: {:.4f} in the image, {:.4f} in the fitted model\n", "xyz"[axis],
                    seen, contacts[axis]);
    context.report.summary["contacts"][std::string(1, "xyz"[axis])] =
        Value::map({{"image", seen}, {"model", contacts[axis]}});
  }
}

}  // namespace cyclothem
