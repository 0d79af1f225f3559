// A whole type of model in one file, as docs/architecture.md describes it. Nothing else knows of it.

#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "commands/export.hpp"
#include "commands/report/report.hpp"
#include "commands/run/run.hpp"
#include "commands/validate.hpp"
#include "study/write_study.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

struct CakeSpec {
  double doubt = not_a_number;  ///< The chance that a level takes any facies, and not the one that a well logs there.
};

/// Flat beds across the whole grid, which give way to a log in its own cells.
class Cake : public Model {
 public:
  Cake(CakeSpec spec, const Setting& setting) : spec_(spec), setting_(setting) {}

  [[nodiscard]] std::vector<Variable> variables() const override { return {setting_.facies_variable()}; }

  void draw(const RandomStream& stream) override {
    levels_.resize(setting_.grid().nz());
    for (std::size_t k = 0; k < levels_.size(); ++k) levels_[k] = stream.below(setting_.names.facies.size(), k);
    for (const LoggedCell& cell : setting_.cells) {
      if (stream.child("kept").uniform(cell.k) > spec_.doubt) levels_[cell.k] = cell.label.facies;
    }
  }

  void fill(TileValues& values) override {
    const Tile& tile = values.tile();
    const std::span<std::uint8_t> facies = values.codes("facies");
    for (Index n = 0; n < std::ssize(facies); ++n) facies[n] = levels_[n / tile.columns()];
    for (const LoggedCell& cell : setting_.cells) {
      if (tile.holds(cell.column)) facies[cell.k * tile.columns() + tile.offset(cell.column)] = cell.label.facies;
    }
  }

 private:
  CakeSpec spec_;
  const Setting& setting_;
  std::vector<std::uint8_t> levels_;
};

class CakeDefinition : public DefinitionOf<CakeDefinition, CakeSpec> {
 public:
  Keys keys(const FaciesList& /*facies*/) override {
    return Keys().value("doubt", spec.doubt, parse::or_auto(parse::between(0, 1)));
  }
  [[nodiscard]] std::unique_ptr<Model> build(const Setting& setting) const override {
    return std::make_unique<Cake>(spec, setting);
  }

  [[nodiscard]] bool needs_fit() const override { return std::isnan(spec.doubt); }
  void fit(const Setting& setting, FitContext& context) override {
    spec.doubt = 0.3 / static_cast<double>(count_wells(setting.cells));
    context.report.add({{"model.doubt", spec.doubt}}, context.log);
  }

  void report(const Setting& /*setting*/, ReportContext& context) const override {
    context.model.push_back({"The recipe"});
    context.verdict.push_back({true, "The cake has risen."});
  }
};

const bool cake_registered = register_model<CakeDefinition>("cake");

TEST(ToyModel, FitsRunsValidatesExportsAndReportsWithNoChangeElsewhere) {
  std::string wells = "well,x,y,z_top,z_base,facies\n";
  for (const char* well : {"A,1,1", "B,4,2", "C,7,3"}) wells += fmt::format("{0},4,2,sand\n{0},2,0,clay\n", well);
  Case study(
      "realizations: 3\noutput: out\ngrid: {cells: [8, 4, 4], spacing: [1, 1, 1]}\nfacies: [sand, clay]\n"
      "wells: {file: wells.csv}\nmodel: {type: cake, doubt: auto}\n",
      wells);
  EXPECT_THAT(refusal([&] { study.load({"model.dough=1"}); }), HasSubstr("did you mean 'doubt'?"));
  const auto project = study.load();
  EXPECT_THAT(study_to_yaml(project->study), HasSubstr("type: cake\n  doubt: 0.0999"));

  const Communicator alone;
  EXPECT_EQ(run_study(*project, {}, alone, study.log).finished, 3);
  const Validation validation = validate_study(*project, {3, 50}, alone, study.log);
  EXPECT_LT(validation.model.brier(), validation.baseline.brier() / 4);

  const FolderPaths paths{study.folder / "out"};
  const auto stored = load_stored_project(paths, {}, alone);
  StoredEnsemble ensemble(*stored, paths, alone, study.log);
  EXPECT_EQ(export_realizations(ensemble, {}, ExportFormat::gslib, {}, study.folder / "gslib", alone, study.log), 3);
  write_report(paths, paths.report(), {}, alone);
  EXPECT_THAT(read_file(paths.report()),
              AllOf(HasSubstr("of the type cake"), HasSubstr("The recipe"), HasSubstr("The cake has risen.")));
}

}  // namespace
}  // namespace cyclothem
