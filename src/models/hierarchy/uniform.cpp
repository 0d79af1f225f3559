#include <algorithm>

#include "core/text.hpp"
#include "models/hierarchy/hierarchy.hpp"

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
  [[nodiscard]] std::map<std::string, std::uint64_t> data_fingerprints() const override { return {}; }
  [[nodiscard]] double memory(int /*ranks*/) const override { return 0; }
  bool review(const RandomStream& /*stream*/, Log& /*log*/) override { return true; }
  void prepare(const Communicator& /*group*/, const RandomStream& /*stream*/, Log& /*log*/) override {}
  void draw(const RandomStream& /*stream*/) override {}
  void fill(TileValues& values) override { std::ranges::fill(values.codes("facies"), facies_); }

 private:
  int facies_;
  Variable variable_;
};

}  // namespace

std::unique_ptr<Model> build_model(const UniformSpec& spec, const Setting& setting) {
  return std::make_unique<Uniform>(spec.facies, setting);
}

}  // namespace cyclothem
