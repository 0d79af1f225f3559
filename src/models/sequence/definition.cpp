// `type: sequence`.

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/model_spec.hpp"
#include "models/sequence/fit/inference.hpp"
#include "models/sequence/fit/smoothness.hpp"
#include "models/sequence/from_wells.hpp"
#include "models/sequence/report.hpp"
#include "models/sequence/sequence.hpp"
#include "models/sequence/spec_yaml.hpp"

namespace cyclothem {
namespace {

class SequenceDefinition : public DefinitionOf<SequenceDefinition, SequenceSpec> {
 public:
  Keys keys(const FaciesList& facies) override { return sequence_keys(spec, facies); }
  [[nodiscard]] std::unique_ptr<Model> build(const Setting& setting) const override {
    return build_model(spec, setting);
  }

  [[nodiscard]] std::vector<std::string> extras() const override { return {"thickness"}; }
  [[nodiscard]] bool gives(int facies) const override {
    return spec.parent.empty() || std::ranges::count(spec.parent, facies) > 0;
  }
  [[nodiscard]] bool hangs_from_ground() const override { return true; }
  [[nodiscard]] bool takes_whole_logs() const override { return true; }

  void estimate(const Setting& setting) override { take_from_wells(spec, setting); }
  [[nodiscard]] bool needs_fit() const override { return spec.has_auto_smoothness(); }
  void fit(const Setting& setting, FitContext& context) override {
    context.ranks.together([&] { choose_smoothness(spec, setting, context.stream.child("smoothness"), context.log); });
  }

  [[nodiscard]] bool has_posterior() const override { return true; }
  void sample_posterior(const Setting& setting, FitContext& context) override {
    summary_ = infer_sequence(spec, setting, context);
  }

  void report(const Setting& setting, ReportContext& context) const override {
    if (summary_) report_posterior(*summary_, setting.names.facies, context);
  }

 private:
  std::optional<PosteriorSummary> summary_;
};

ModelDraft draft_sequence(const Setting& /*site*/, bool /*asked*/) {
  return {R"(model:
  type: sequence
  parent: auto        # the facies of the layers, from the top down
  smoothness: auto
  layers: auto        # or by facies, any of {presence, mu, beta, scale}
  open_ended: true    # false if each well saw the whole sequence
  basement: true      # the last layer goes on to the base of the grid
  unlogged_top: nearest   # above a log that starts underground: the beds of the nearest well
)"};
}

const bool sequence_registered = register_model<SequenceDefinition>("sequence", draft_sequence);

}  // namespace
}  // namespace cyclothem
