// `type: plurigaussian`.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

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

  [[nodiscard]] bool gives(int facies) const override {
    if (spec.voronoi)
      return spec.voronoi->empty() || std::ranges::count(*spec.voronoi, facies, &VoronoiNode::facies) > 0;
    return (spec.proportions.empty() || spec.proportions[facies] > 0) && (spec.rule.is_auto() || spec.rule.has(facies));
  }

  bool accept_image(std::span<const std::uint8_t> image, Index facies) override {
    if (spec.proportions.empty() && !spec.trend && !spec.voronoi) spec.proportions = image_shares(image, facies);
    return true;
  }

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

ModelDraft draft_plurigaussian(const Setting& site, bool /*asked*/) {
  constexpr const char* one_field = R"(model:
  type: plurigaussian
  fields:
    - covariance: {type: auto, scale: auto, frequency: auto}   # scale is [x, y, z]; frequency gives rhythm
  rule: auto          # a tree such as {z1: [sand, clay]}
  proportions: auto
)";
  constexpr const char* two_fields = R"(model:
  type: plurigaussian
  fields:
    - covariance: {type: auto, scale: auto, frequency: auto}   # scale is [x, y, z]; frequency gives rhythm
    - covariance: {type: auto, scale: auto, frequency: auto}
      links: [{field: 1, weight: auto, shift: [0, 0, auto]}]   # a shift orders the facies into cycles
  rule: auto          # a tree such as {z1: [clay, {z2: [sand, gravel]}]}, or {voronoi: auto}
  proportions: auto
)";
  return {site.names.facies.size() > 2 ? two_fields : one_field, 1};
}

const bool plurigaussian_registered = register_model<PlurigaussianDefinition>("plurigaussian", draft_plurigaussian);

}  // namespace
}  // namespace cyclothem
