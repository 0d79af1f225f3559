#include "study/study.hpp"

#include "models/plurigaussian/spec.hpp"
#include "study/write_study.hpp"
#include "support/samples.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

Study study_of(const std::string& text, const std::vector<Override>& overrides = {}) {
  return parse_study(decode_text("s.yaml", text), "here/s.yaml", overrides);
}

std::string refused_with(const std::string& from, const std::string& to) {
  return refusal([&] { study_of(replaced(cyclic_study, from, to)); });
}

TEST(Study, ErrorsNameTheFileLineKeyAndCure) {
  EXPECT_THAT(refused_with("realizations", "realisations"),
              HasSubstr("s.yaml:2: realisations: unknown key; did you mean 'realizations'?"));
  EXPECT_THAT(refused_with("[130, 50, 12]", "[130, 0, 12]"),
              HasSubstr("s.yaml:4: grid.cells.2: expected a whole number from 1"));
  EXPECT_THAT(refused_with("[130, 50, 12]", "[1000000, 1000000, 1000000]"), HasSubstr("over the limit"));
  EXPECT_THAT(refused_with("0.25]", ".nan]"), HasSubstr("grid.spacing.3: expected a finite number"));
  EXPECT_THAT(
      refused_with("{type: gaussian", "{type: gausian"),
      HasSubstr(
          "s.yaml:11: model.fields.2.covariance.type: unknown covariance type 'gausian'; did you mean 'gaussian'?"));
  EXPECT_THAT(refused_with("angle: 30", "angle: 30, azimuth: 60"), HasSubstr("give angle or azimuth, not both"));
  EXPECT_THAT(refused_with("angle: 30", "variance: 0.5"), HasSubstr("sum to 0.5"));
  EXPECT_THAT(refused_with("field: 1", "field: 2"), HasSubstr("links.1.field: expected a whole number from 1 to 1"));
  EXPECT_THAT(refused_with("[d, c]", "[d]"), HasSubstr("model.rule: the rule lacks the facies 'c'"));
  EXPECT_THAT(refused_with("[d, c]", "[d, c, a]"), HasSubstr("'a' stands twice"));
  EXPECT_THAT(refused_with("a: 0.2", "a: 0.4"), HasSubstr("must sum to 1, not 1.2"));
  EXPECT_THAT(refused_with("seed: 7", "seed: 7\nseed: 8"), HasSubstr("s.yaml:2: seed: this key stands twice"));
  EXPECT_THAT(refused_with("wells: {", "---\nwells: {"), HasSubstr("s.yaml:7: a second YAML document"));
  EXPECT_THAT(refused_with("weight: -0.7,", "weight: -0.7 #"),
              AllOf(HasSubstr("not valid YAML"), HasSubstr("weight: -0.7 #")));
  EXPECT_THAT(refused_with("[a, b, c, d]", "\n  a: #ff0000\n"), HasSubstr("a colour in quotes"));
}

// Figure 3 of Le Blévec et al. (2018) asks for this.
TEST(Study, StatesTheLargestCorrelationThatAShiftAllows) {
  const std::string fields =
      "model.fields=[{covariance: &c {type: gaussian, scale: [1, 1, 0.1]}}, {covariance: *c, links: [{field: 1, "
      "correlation: -0.8, shift: [0, 0, 0.05]}]}]";
  EXPECT_THAT(refusal([&] {
                study_of(cyclic_study, {{fields, "--set"}});
              }),
              AllOf(HasSubstr("weight of -1.027"), HasSubstr("±0.7788")));
}

TEST(Study, IsRefusedQuicklyPastItsLimits) {
  EXPECT_THAT(refused_with("[a, b, c, d]", std::string(100'000, '[') + std::string(100'000, ']')), HasSubstr("nested"));
  EXPECT_THAT(refusal([] { study_of(","); }), HasSubstr("s.yaml"));
  EXPECT_THAT(refused_with("[a, b, c, d]", "&loop [*loop]"), HasSubstr("nested"));
  std::string aliases = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (char n = '1'; n <= '9'; ++n)
    aliases += replaced(replaced("aN: &aN [*aM, *aM, *aM, *aM, *aM, *aM, *aM, *aM]\n", "N", {n}), "M",
                        {static_cast<char>(n - 1)});
  EXPECT_THAT(refusal([&] { study_of(aliases); }), HasSubstr("over 200000 values"));
}

TEST(Study, TakesChangesFromTheCommandLine) {
  const Study study = study_of(
      cyclic_study, {{"grid.cells.3=40", "--set"}, {"model.fields.2.links=", "--set"}, {"grid.top=top.asc", "--set"}});
  EXPECT_EQ(study.grid.nz(), 40);
  EXPECT_THAT(study.model.as<PlurigaussianSpec>().fields[1].links, IsEmpty());
  EXPECT_EQ(study.top.file, "top.asc");
  EXPECT_EQ(study.wells->files[0], "here/wells.csv");
  EXPECT_THAT(refusal([] {
                study_of(cyclic_study, {{"grid.cell=1", "--set"}});
              }),
              HasSubstr("--set: grid.cell: unknown key"));
  EXPECT_THAT(refusal([] {
                study_of(cyclic_study, {{"model.fields.3.links=[]", "--set"}});
              }),
              HasSubstr("a position from 1 to 2"));
}

TEST(Study, LosesWhatIsSetToNothing) {
  const Study study = study_of(
      cyclic_study, {{"facies={a: '#000000', b: '#000001', c: '#000002', d: '#000003', e: '#000004'}", "--set"},
                     {"facies.e=", "--set"}});
  EXPECT_THAT(study.facies, ElementsAre("a", "b", "c", "d"));
  EXPECT_THAT(refusal([] { study_of(cyclic_study, {{"grid.tpo=", "--set"}}); }), HasSubstr("unknown key"));
}

TEST(Study, KeepsAHooksWordsAsTheyAre) {
  const Study study = study_of(cyclic_study, {{"hooks=[{name: h, command: [cut, -d, ' ', '', ' x']}]", "--set"}});
  EXPECT_THAT(parse_study({"s", study_to_yaml(study)}, "/s.yaml").hooks.at(0).command,
              ElementsAre("cut", "-d", " ", "", " x"));
}

TEST(Study, GivesAnOverprintTheValuesOfTheFaciesWhoseNameItHas) {
  const Study study = study_of(cyclic_study, {{"model.diagenesis={field: 2, high: {c: {a: 0.5}}}", "--set"},
                                              {"flow.conductivity={a: 1, b: 2, c: 3, d: 4}", "--set"}});
  EXPECT_EQ(study.flow.value().materials.back().conductivity, (Point{3, 3, 3}));
}

TEST(Study, NamesTheLineOfAFileThatIsMissing) {
  const Scratch folder;
  EXPECT_THAT(refusal([&] { read_study(write_file(folder / "s.yaml", cyclic_study)); }),
              HasSubstr("s.yaml:6: wells.file: there is no file"));
}

TEST(Study, SavedOnWindowsIsTheSame) {
  const Study saved =
      study_of("\xef\xbb\xbf# A study\r\n---\r\n" +
               replaced(replaced(cyclic_study, "\n", "\r\n"), "wells.csv", "logs\\wells.csv") + "...\r\n");
  EXPECT_EQ(defining_values(saved), defining_values(study_of(cyclic_study)));
  EXPECT_EQ(saved.wells->files[0], "here/logs/wells.csv");
}

TEST(Study, ReadsBackWhatIsWritten) {
  const std::string text = R"yaml(seed: 18446744073709551615
save: [latent]
grid: {cells: [3, 4, 5], spacing: [0.1, 1e-3, 7], top: wells, base: -3.5, layering: follow_top}
facies: {"a: b": "#00ff00", "null": "#0000ff", "1": "#ffffff"}
wells: {file: [/a.csv, /b.csv], collars: /c.csv, z_factor: 0.3048, elevation: 2,
        columns: {x: "E (m)", confidence: null}, rename: {-9: null, 7: "null"}, overlaps: skip}
model:
  type: plurigaussian
  fields:
    - covariance:
        - &one {type: stable, exponent: 1.3, vertical_type: matern, smoothness: 2, range: [1, 2, 3], variance: 0.33}
        - *one
        - {<<: *one, frequency: 2, azimuth: 0}
    - {covariance: {type: cubic, scale: [1, 2, 3]}, links: [{field: 1, correlation: 0.1, shift: [0, 0.1, 0]}]}
  rule: {z2: ["a: b", {z1: ["null", "1"]}]}
  trend: {from: wells, smoothing: 2, scale: 3}
  diagenesis: {field: 2, low: {x: {"1": auto}}, high: {y: auto, w: {"null": 0.25}}}
)yaml";
  const Study study = parse_study({"s", text}, "/s.yaml");
  const Study again = parse_study({"s", study_to_yaml(study)}, "/s.yaml");
  EXPECT_EQ(study_to_yaml(again), study_to_yaml(study));
  EXPECT_EQ(again.seed, ~std::uint64_t{0});
  EXPECT_EQ(again.wells->rename, study.wells->rename);
  EXPECT_THAT(again.model->overprint_names(), ElementsAre("none", "y", "w", "x"));
  EXPECT_EQ(defining_values(again).at("model.fields.1.covariance.3.frequency"), "2");
}

}  // namespace
}  // namespace cyclothem
