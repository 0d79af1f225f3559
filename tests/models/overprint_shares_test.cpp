// Overprints whose share varies, against the shares that the realizations show.

#include <algorithm>
#include <string>
#include <vector>

#include "models/plurigaussian/law.hpp"
#include "study/write_study.hpp"
#include "support/cubes.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

constexpr const char* overprinted_site = R"(grid: {cells: [30, 30, 5], spacing: [1, 1, 1]}
facies: [a, b]
model:
  type: plurigaussian
  fields:
    - covariance: &c {type: exponential, scale: [0.5, 0.5, 0.5]}
    - covariance: *c
    - {covariance: *c, links: [{field: 1, weight: 0.7}]}
  rule: {z1: [a, b]}
  proportions: {a: 0.4, b: 0.6}
  diagenesis: {field: 3, high: {crust: {b: {file: share.csv}}}, low: {dolomite: {b: 0.2}}}
)";

struct OverprintedCase : Case {
  explicit OverprintedCase(const std::string& logs = "")
      : Case(overprinted_site + std::string(logs.empty() ? "" : "wells: {file: wells.csv}\n"),
             "well,x,y,z_top,z_base,facies,diagenesis\n" + logs) {
    write_file(folder / "share.csv", "z,value\n0.5,0\n4.5,0.8\n");
  }
};

/// In each level, of the cells from `first_x` on. The crust's field is linked to the host's, so no plain quantile
/// passes.
void expect_crust_shares(Project& project, Index first_x, double at_top) {
  std::array<Mean, 5> crust;
  Mean dolomite;
  for_realizations(project, 12, [&](TileValues& values) {
    const std::span<const std::uint8_t> overprints = values.codes("diagenesis");
    for (Index n = 0; n < std::ssize(overprints); ++n) {
      if (values.codes("facies")[n] != 1 || n % 30 < first_x) continue;
      crust[n / 900].add(overprints[n] == 1 ? 1 : 0);
      dolomite.add(overprints[n] == 2 ? 1 : 0);
    }
  });
  for (int k = 0; k < 5; ++k) EXPECT_NEAR(crust[k].value(), at_top * k / 4, 5 * crust[k].error()) << k;
  EXPECT_NEAR(dolomite.value(), 0.2, 5 * dolomite.error());
}

TEST(OverprintShares, FollowACurveUnderATreeAndUnderAMap) {
  OverprintedCase study;
  const auto project = study.load();
  expect_crust_shares(*project, 0, 0.8);
  expect_crust_shares(*study.load({"model.proportions=",
                                   "model.rule={voronoi: [{at: [-1, 0], facies: a}, {at: [0.5, 0.5], facies: b}]}"}),
                      0, 0.8);
  EXPECT_EQ(defining_values(parse_study({"s", study_to_yaml(project->study)}, "/s.yaml")),
            defining_values(project->study));
  write_file(study.folder / "share.csv", "z,value\n0.5,0\n4.5,0.7\n");
  EXPECT_NE(study.load()->definition(), project->definition());
}

TEST(OverprintShares, FollowACube) {
  OverprintedCase study;
  write_value_cube(study.folder / "share.h5", {{30, 30, 5}},
                   [](const Column& c, Index k) { return c.i < 10 ? 0.7 : 0.1 * static_cast<double>(k); });
  expect_crust_shares(*study.load({"model.diagenesis.high.crust.b.file=" + (study.folder / "share.h5").string()}), 10,
                      0.4);
}

TEST(OverprintShares, ALogHoldsWhereTheShareForbidsIt) {
  OverprintedCase study("W,0.5,0.5,5,4,b,none\nW,0.5,0.5,1,0,b,crust\n");
  const auto project = study.load();
  for_realizations(*project, 3, [](TileValues& values) {
    EXPECT_EQ(values.codes("diagenesis")[0], 1);
    EXPECT_EQ(values.codes("diagenesis")[3600], 0);
  });
  project->model->review(RandomStream(), study.log);
  EXPECT_THAT(study.log.warnings(), Contains(HasSubstr("b with diagenesis crust in well W at z 0.5")));
}

TEST(OverprintShares, FromTheWellsCountTheHostAloneAndShrinkIntoWhatIsLeft) {
  OverprintedCase study("V,0.5,0.5,5,0,b,crust\nW,9.5,0.5,5,3,a,none\nW,9.5,0.5,3,0,b,none\n");
  const auto project = study.load({"model.diagenesis.high.crust.b={from: wells, smoothing: 0}",
                                   "model.fields.1.covariance.scale=[1, 1, auto]", "fit.chains=1"});
  const PlurigaussianLaw law(project->study.model.as<PlurigaussianSpec>(), project->setting);
  const Matrix<double> shares = law.shares_on({});  // Of a, and of b with dolomite, unaltered and with crust.
  EXPECT_THAT(column_of(shares, 3), testing::Pointwise(testing::DoubleNear(1e-12), {0.5, 0.5, 0.5, 0.8, 0.8}));
  EXPECT_THAT(column_of(shares, 2), testing::Pointwise(testing::DoubleNear(1e-12), {0.3, 0.3, 0.3, 0.0, 0.0}));
}

TEST(OverprintShares, ThatCannotBeAreRefused) {
  OverprintedCase study;
  EXPECT_THAT(refusal([&] { study.load({"model.diagenesis.low.dolomite.b=0.3"}); }),
              HasSubstr("sum to 1.1 in the cell [z, y, x] = [4, 0, 0]"));
  EXPECT_THAT(refusal([&] { study.load({"model.diagenesis.high.crust.b={from: wells, smoothing: 1}"}); }),
              HasSubstr("none logs the diagenesis"));
  write_file(study.folder / "share.csv", "z,value\n0.5,0\n4.5,80\n");
  EXPECT_THAT(refusal([&] { study.load(); }), HasSubstr("share.csv:3: a share lies from 0 to 1"));
}

}  // namespace
}  // namespace cyclothem
