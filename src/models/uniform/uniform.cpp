#include <algorithm>

#include "core/text.hpp"
#include "models/model_spec.hpp"

namespace cyclothem {
namespace {

class Uniform : public Model {
 public:
  Uniform(int facies, const Setting& setting) : facies_(facies), variable_(setting.facies_variable()) {
    const std::vector<std::string>& names = setting.names.facies;
    for (const LoggedCell& cell : setting.cells) {
      if (cell.label.facies == facies) continue;
      throw InputError(setting.wells.locate(cell.source),
                       quote(names[cell.label.facies]) + " is logged, but the model is all " + quote(names[facies]));
    }
  }

  [[nodiscard]] std::vector<Variable> variables() const override { return {variable_}; }
  void draw(const RandomStream& /*stream*/) override {}
  void fill(TileValues& values) override { std::ranges::fill(values.codes("facies"), facies_); }

 private:
  int facies_;
  Variable variable_;
};

struct UniformSpec {
  int facies = 0;
};

/// `type: uniform`: one facies everywhere, as for a unit of bedrock.
class UniformDefinition : public DefinitionOf<UniformDefinition, UniformSpec> {
 public:
  Keys keys(const FaciesList& facies) override {
    return Keys().choice("facies", spec.facies, facies.names, "facies").required();
  }
  [[nodiscard]] std::unique_ptr<Model> build(const Setting& setting) const override {
    return std::make_unique<Uniform>(spec.facies, setting);
  }
  [[nodiscard]] bool gives(int facies) const override { return facies == spec.facies; }
};

const bool uniform_registered = register_model<UniformDefinition>("uniform");

}  // namespace

}  // namespace cyclothem
