// `type: surfaces`.

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "inference/pair_counts.hpp"
#include "models/model_spec.hpp"
#include "models/surfaces/fit.hpp"
#include "models/surfaces/fit_image.hpp"
#include "models/surfaces/from_wells.hpp"
#include "models/surfaces/spec_yaml.hpp"
#include "models/surfaces/surfaces.hpp"

namespace cyclothem {
namespace {

class SurfacesDefinition : public DefinitionOf<SurfacesDefinition, SurfacesSpec> {
 public:
  Keys keys(const FaciesList& facies) override { return surfaces_keys(spec, facies); }
  [[nodiscard]] std::unique_ptr<Model> build(const Setting& setting) const override {
    return build_model(spec, setting);
  }

  [[nodiscard]] std::vector<std::string> extras() const override { return {"surfaces", "regions"}; }
  [[nodiscard]] bool gives(int facies) const override {
    return spec.proportions.empty() || spec.proportions[facies] > 0;
  }

  bool accept_image(std::span<const std::uint8_t> image, Index facies) override {
    spec.has_image = true;
    if (spec.proportions.empty()) spec.proportions = image_shares(image, facies);
    return true;
  }

  void estimate(const Setting& setting) override { take_from_wells(spec, setting); }
  [[nodiscard]] bool needs_fit() const override {
    SurfacesSpec copy = spec;
    return !open_values(copy).empty() || (spec.has_image && spec.count_is_auto());
  }
  void fit(const Setting& setting, FitContext& context) override {
    context.image.empty() ? fit_surfaces(spec, setting, context) : fit_surfaces_to_image(spec, setting, context);
  }

  [[nodiscard]] std::vector<double> target_proportions() const override { return spec.proportions; }
};

ModelDraft draft_surfaces(const Setting& /*site*/, bool /*asked*/) {
  return {R"(model:
  type: surfaces
  count: auto
  covariance: {type: cubic, range: auto, variance: auto}   # of each surface's elevation
  erosion: auto       # the chance that an event erodes
  alpha: auto         # 1: facies by proportion alone; 0: by neighbours alone
  proportions: auto
)"};
}

const bool surfaces_registered = register_model<SurfacesDefinition>("surfaces", draft_surfaces);

}  // namespace
}  // namespace cyclothem
