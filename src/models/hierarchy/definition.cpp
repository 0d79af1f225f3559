// `type: hierarchy`, which hands most questions on to the models of its units.

#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/text.hpp"
#include "models/hierarchy/draft.hpp"
#include "models/hierarchy/fit_top.hpp"
#include "models/hierarchy/from_wells.hpp"
#include "models/hierarchy/hierarchy.hpp"
#include "models/hierarchy/spec_yaml.hpp"
#include "models/hierarchy/unit_logs.hpp"

namespace cyclothem {
namespace {

class HierarchyDefinition : public DefinitionOf<HierarchyDefinition, HierarchySpec> {
 public:
  Keys keys(const FaciesList& facies) override { return hierarchy_keys(spec, facies); }
  [[nodiscard]] std::unique_ptr<Model> build(const Setting& setting) const override {
    return build_model(spec, setting);
  }

  [[nodiscard]] std::vector<std::string> overprint_names() const override {
    std::vector<std::string> names;
    for (const UnitSpec& unit : spec.units) {
      for (const std::string& name : unit.model->overprint_names()) {
        if (!find_name(names, name)) names.push_back(name);
      }
    }
    return names;
  }

  [[nodiscard]] std::vector<std::string> unit_names() const override { return spec.unit_names(); }
  [[nodiscard]] bool gives(int facies) const override {
    return std::ranges::any_of(spec.units, [&](const UnitSpec& unit) { return unit.gives(facies); });
  }
  [[nodiscard]] bool takes_whole_logs() const override { return any_unit(&ModelDefinition::takes_whole_logs); }
  [[nodiscard]] bool takes_soft_logs() const override { return any_unit(&ModelDefinition::takes_soft_logs); }

  [[nodiscard]] bool takes_pairs() const override { return any_unit(&ModelDefinition::takes_pairs); }
  void estimate(const Setting& setting) override { take_from_wells(spec, setting); }
  [[nodiscard]] bool needs_fit() const override {
    return any_unit(&ModelDefinition::needs_fit) ||
           std::ranges::any_of(spec.units, [](const UnitSpec& unit) { return unit.top.is_auto; });
  }

  void fit(const Setting& setting, FitContext& context) override {
    fit_tops(spec, setting, context);
    const UnitLogs logs(spec, setting);
    for (std::size_t n = 0; n < spec.units.size(); ++n) {
      ModelSpec& model = spec.units[n].model;
      if (model->needs_fit()) logs.within(n, [&] { model->fit(logs.likely_setting_of(n), context); });
    }
  }

  [[nodiscard]] bool has_posterior() const override { return any_unit(&ModelDefinition::has_posterior); }

  void sample_posterior(const Setting& setting, FitContext& context) override {
    const UnitLogs logs(spec, setting);
    for (std::size_t n = 0; n < spec.units.size(); ++n) {
      if (ModelSpec& model = spec.units[n].model; model->has_posterior())
        model->sample_posterior(logs.setting_of(n), context);
    }
  }

  void report(const Setting& setting, ReportContext& context) const override {
    const UnitLogs logs(spec, setting);
    for (std::size_t n = 0; n < spec.units.size(); ++n) spec.units[n].model->report(logs.likely_setting_of(n), context);
  }

 private:
  [[nodiscard]] bool any_unit(bool (ModelDefinition::*question)() const) const {
    return std::ranges::any_of(spec.units,
                               [&](const UnitSpec& unit) { return std::invoke(question, unit.model.operator->()); });
  }
};

const bool hierarchy_registered = register_model<HierarchyDefinition>("hierarchy", draft_hierarchy);

}  // namespace
}  // namespace cyclothem
