// `type: plurigaussian`.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "analysis/order.hpp"
#include "inference/pair_counts.hpp"
#include "models/model_spec.hpp"
#include "models/plurigaussian/fit/fit.hpp"
#include "models/plurigaussian/from_wells.hpp"
#include "models/plurigaussian/plurigaussian.hpp"
#include "models/plurigaussian/report.hpp"
#include "models/plurigaussian/spec_yaml.hpp"
#include "models/plurigaussian/statistics.hpp"

namespace cyclothem {
namespace {

class PlurigaussianDefinition : public DefinitionOf<PlurigaussianDefinition, PlurigaussianSpec> {
 public:
  Keys keys(const FaciesList& facies) override { return plurigaussian_keys(spec, facies); }
  [[nodiscard]] std::unique_ptr<Model> build(const Setting& setting) const override {
    return build_model(spec, setting);
  }

  [[nodiscard]] std::vector<std::string> extras() const override { return {"latent"}; }
  [[nodiscard]] std::vector<std::string> overprint_names() const override { return spec.overprint_names(); }
  [[nodiscard]] bool takes_soft_logs() const override { return true; }

  [[nodiscard]] bool gives(int facies) const override {
    if (spec.voronoi)
      return spec.voronoi->empty() || std::ranges::count(*spec.voronoi, facies, &VoronoiNode::facies) > 0;
    return (spec.proportions.empty() || spec.proportions[facies] > 0) && (spec.rule.is_auto() || spec.rule.has(facies));
  }

  bool accept_image(std::span<const std::uint8_t> image, Index facies) override {
    if (spec.bedding.is_auto || !spec.bedding.level())
      throw InputError(spec.where, "fit.image is read along the grid's levels, so model.bedding must be left out");
    if (spec.fields.empty() || (spec.trend && spec.trend->is_auto))
      throw InputError(
          spec.where,
          "fields: auto and trend: auto are fitted to wells; with fit.image, list the fields and give any trend");
    if (spec.proportions.empty() && !spec.trend && !spec.voronoi) spec.proportions = image_shares(image, facies);
    return true;
  }

  [[nodiscard]] bool takes_pairs() const override { return spec.voronoi.has_value(); }
  void estimate(const Setting& setting) override { take_from_wells(spec, setting); }
  [[nodiscard]] bool needs_fit() const override { return needs_search(spec); }
  void fit(const Setting& setting, FitContext& context) override { fit_plurigaussian(spec, setting, context); }

  [[nodiscard]] std::optional<Observations> observe(const Setting& setting, const Survey& survey,
                                                    const Communicator& ranks) const override {
    return observe_model(PlurigaussianLaw(spec, setting), setting.frame, survey, ranks);
  }

  void report(const Setting& setting, ReportContext& context) const override {
    report_plurigaussian(spec, setting, context);
  }
};

/// Whether three facies follow each other round in one direction: each step is logged at least ten times, and at least
/// twice as often as its reverse. A fair coin splits so unevenly once in seven at most, and so all three steps hardly
/// ever. Independent fields cannot give a cycle. Past four facies, the search for linked ones is slow.
bool logs_show_a_cycle(const Setting& site) {
  const Index facies = std::ssize(site.names.facies);
  if (facies > 4) return false;
  const Matrix<double> contacts = count_contacts(site.cells, facies);
  const auto leads = [&](Index lower, Index upper) {
    return contacts(lower, upper) >= std::max(2 * contacts(upper, lower), 10.0);
  };
  for (Index n = 0; n < facies * facies * facies; ++n) {
    const Index first = n % facies;
    const Index second = n / facies % facies;
    const Index third = n / facies / facies;
    if (leads(first, second) && leads(second, third) && leads(third, first)) return true;
  }
  return false;
}

ModelDraft draft_plurigaussian(const Setting& site, bool asked) {
  if (logs_show_a_cycle(site)) {
    return {std::string("# The facies follow each other in cycles up the logs, which takes linked fields.\n") +
                drafted_draws + R"(model:
  type: plurigaussian
  fields:
    - covariance: {type: auto, scale: auto, frequency: auto}   # scale is [x, y, z]; frequency gives rhythm
    - covariance: {type: auto, scale: auto, frequency: auto}
      links: [{field: 1, weight: auto, shift: [0, 0, auto]}]   # a shift orders the facies into cycles
  rule: auto          # a tree such as {z1: [clay, {z2: [sand, gravel]}]}, or {voronoi: auto}
  proportions: auto
)",
            1};
  }
  const std::vector<std::string>& facies = site.names.facies;
  std::string remark = "# The facies keep no one order in the logs, so they are drawn as bodies among each other.\n";
  if (asked) remark = "";
  if (count_wells(site.cells) < 3)
    remark = "# So few wells cannot show a trend, and hardly a lateral scale. Set the scales if you know them.\n";
  if (facies.size() == 1) remark = "# The wells log one facies, so every realization will be the same.\n";
  return {remark + drafted_draws + R"(model:
  type: plurigaussian
  fields: auto        # or a list of covariances, with links between them for cyclic beds
  rule: auto          # or a tree such as {z1: [clay, {z2: [sand, gravel]}]}
  trend: auto         # how the proportions vary with depth, with elevation and laterally
  bedding: auto       # whether the beds lie level, follow the ground or dip
)",
          1};
}

const bool plurigaussian_registered = register_model<PlurigaussianDefinition>("plurigaussian", draft_plurigaussian);

}  // namespace
}  // namespace cyclothem
