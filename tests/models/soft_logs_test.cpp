#include <fmt/format.h>

#include <map>

#include "commands/report/report.hpp"
#include "commands/run/run.hpp"
#include "commands/validate.hpp"
#include "core/special.hpp"
#include "models/hold_out.hpp"
#include "models/plurigaussian/law.hpp"
#include "support/sites.hpp"

namespace cyclothem {
namespace {

const std::string soft_header = "well,x,y,z_top,z_base,facies,confidence,diagenesis\n";

/// b and c are two islands each.
const std::vector<std::string> islands_model = {
    "model.proportions=",
    "model.rule={voronoi: [{at: [1, 0.1], facies: a}, {at: [0.6, 0.9], facies: a}, {at: [0, 1.1], facies: b}, {at: "
    "[-0.8, 0.6], facies: c}, {at: [-1, -0.1], facies: b}, {at: [-0.6, -0.7], facies: d}, {at: [0.1, -0.9], facies: "
    "d}, "
    "{at: [0.9, -0.8], facies: c}]}"};

const std::vector<std::string> crust_model = {
    "model.fields=[&f {covariance: {type: exponential, scale: [30, 30, 1]}}, *f, {<<: *f, links: [{field: 1, weight: "
    "0.6}]}]",
    "model.diagenesis={field: 3, high: {crust: {b: 0.3, d: 0.6}}}"};

/// What one row says of one cell of a section three cells wide and four high.
struct SoftRow {
  std::string well;
  Index i = 0;
  Index k = 0;
  std::string facies;
  double confidence = 1;
  std::string diagenesis;

  /// As the manual states it.
  [[nodiscard]] double weight(int code, int overprint) const {
    if (!diagenesis.empty() && (diagenesis == "crust") != (overprint == 1)) return 0;
    const auto named = static_cast<double>(facies.size() + 1) / 2;
    return facies.find("abcd"[code]) != std::string::npos ? confidence / named : (1 - confidence) / (4 - named);
  }
};

std::string table_of(const std::vector<SoftRow>& rows, int copies) {
  std::string table = soft_header;
  for (Index copy = 0; copy < copies; ++copy) {
    for (const SoftRow& row : rows) {
      const auto base = static_cast<double>(row.k) / 4;
      table += fmt::format("{}{},{},{},{},{},{},{},{}\n", row.well, copy, 10 * row.i + 5, 300 * copy + 150, base + 0.25,
                           base, row.facies, row.confidence, row.diagenesis);
    }
  }
  return table;
}

/// The probability of each facies in each cell by rejection sampling, with the effective number of draws.
std::pair<std::vector<double>, double> weighed_prior(const Project& project, const std::vector<SoftRow>& rows) {
  const PlurigaussianLaw law(project.study.model.as<PlurigaussianSpec>(), project.setting);
  const Matrix<float> thresholds = law.thresholds(law.trend.in_column({}));
  std::vector<Point> points;
  for (int k = 0; k < 4; ++k) {
    for (int i = 0; i < 3; ++i) points.push_back({10.0 * i, 0, 0.25 * k});
  }
  PlainGaussian plain(law.latent.correlation(points));
  const Index fields = law.latent.fields();
  Matrix<float> latent(fields, 12);
  Matrix<std::uint8_t> codes(2, 12);
  std::vector<double> shares(48);
  double sum = 0;
  double squares = 0;
  for (int draw = 0; draw < 60'000; ++draw) {
    const Eigen::VectorXd z = plain.draw();
    for (Index n = 0; n < z.size(); ++n) latent(n % fields, n / fields) = static_cast<float>(z[n]);
    for (Index k = 0; k < 4; ++k) {
      law.rule.classify(latent.view().column_range(3 * k, 3), thresholds.view().column_range(k, 1),
                        codes.row(0).subspan(3 * k), codes.row(1).subspan(3 * k));
    }
    double weight = 1;
    for (const SoftRow& row : rows) weight *= row.weight(codes(0, 3 * row.k + row.i), codes(1, 3 * row.k + row.i));
    for (Index cell = 0; cell < 12; ++cell) shares[4 * cell + codes(0, cell)] += weight;
    sum += weight;
    squares += weight * weight;
  }
  for (double& share : shares) share /= sum;
  return {shares, sum * sum / squares};
}

/// Copies of the section lie too far apart to be alike, so each has the law of one alone.
void expect_stated_law(const std::vector<SoftRow>& rows, std::vector<std::string> settings, int copies = 4,
                       int realizations = 500) {
  Case study(cyclic_study, table_of(rows, copies));
  write_file(study.folder / "curve.csv", "z,a,b,c,d\n0,0.5,0.3,0.1,0.1\n1,0.1,0.1,0.3,0.5\n");
  for (std::string& setting : settings) {
    if (setting == "model.trend") setting += ".file=" + (study.folder / "curve.csv").string();
  }
  settings.push_back(fmt::format("grid={{cells: [3, {}, 4], spacing: [10, 300, 0.25]}}", copies));
  const auto project = study.load(settings);
  const auto [expected, draws] = weighed_prior(*project, rows);
  ASSERT_GT(draws, 300);
  std::vector<double> seen(48);
  const double count = copies * realizations;
  for_realizations(*project, realizations, [&](TileValues& values) {
    const std::span<const std::uint8_t> facies = values.codes("facies");
    for (Index n = 0; n < std::ssize(facies); ++n) seen[4 * (n / 3 / copies * 3 + n % 3) + facies[n]] += 1 / count;
  });
  for (std::size_t n = 0; n < 48; ++n) {
    const double error = std::sqrt(std::max(expected[n] * (1 - expected[n]), 0.0) * (1 / count + 1 / draws));
    EXPECT_NEAR(seen[n], expected[n], 4.5 * error + 0.002) << "cell " << n / 4 << ", facies " << n % 4;
  }
}

/// Two wells share a cell and disagree in it, and one row speaks against its facies.
const std::vector<SoftRow> doubtful_rows = {{"A", 0, 0, "a", 0.9}, {"A", 0, 1, "c", 0.8},   {"B", 0, 1, "b", 0.6},
                                            {"C", 2, 1, "d", 0.1}, {"C", 2, 2, "a|d", 0.7}, {"C", 2, 3, "b"}};
/// In the tree, a and c lie across from each other, and so do b and d.
const std::vector<SoftRow> ambiguous_rows = {
    {"A", 0, 0, "a|c"}, {"A", 0, 1, "a|c"}, {"A", 0, 2, "a|b|d"}, {"C", 2, 1, "b|d"}, {"C", 2, 2, "c|d"}};
const std::vector<SoftRow> overprinted_rows = {
    {"A", 0, 0, "b", 0.6, "crust"}, {"A", 0, 1, "a|d", 1, "none"}, {"C", 2, 2, "c", 0.7, "none"}};

TEST(SoftLogs, WeighATreeOnLinkedFieldsAsStated) {
  expect_stated_law(doubtful_rows, {});
  expect_stated_law(ambiguous_rows, {});
}

TEST(SoftLogs, WeighAVoronoiMapAsStated) {
  expect_stated_law(doubtful_rows, islands_model, 4, 150);
  expect_stated_law(ambiguous_rows, islands_model, 4, 150);
}

TEST(SoftLogs, WeighAsStatedUnderATrend) { expect_stated_law(doubtful_rows, {"model.proportions=", "model.trend"}); }

TEST(SoftLogs, LeaveALoggedOverprintCertain) {
  expect_stated_law(overprinted_rows, crust_model);
  expect_stated_law(overprinted_rows, {crust_model[0], crust_model[1], islands_model[0], islands_model[1]}, 4, 150);
}

TEST(SoftLogs, WeighAsStatedWhereTheCovarianceIsTooLargeToInvert) {
  expect_stated_law(doubtful_rows, {"model.fields=[&f {covariance: {type: exponential, scale: [30, 30, 1]}}, *f]"}, 170,
                    30);
}

/// The chance that a cell of a lone log has its logged facies, summed over the signs of two independent fields up the
/// log. a to d are the quadrants in turn.
double chance_as_logged(const std::string& log, int cell, double confidence, const Matrix<double>& latent) {
  std::map<unsigned, double> patterns;
  for (Index draw = 0; draw < latent.rows(); ++draw) {
    unsigned signs = 0;
    for (Index k = 0; k < latent.columns(); ++k) signs |= latent(draw, k) > 0 ? 1U << k : 0;
    ++patterns[signs];
  }
  std::array<double, 2> sums{};
  for (const auto& first : patterns) {
    for (const auto& second : patterns) {
      const auto as_logged = [&](int k) {
        return "abdc"[2 * (first.first >> k & 1) + (second.first >> k & 1)] == log[k];
      };
      double weight = first.second * second.second;
      for (int k = 0; k < std::ssize(log); ++k) weight *= as_logged(k) ? confidence : (1 - confidence) / 3;
      sums[as_logged(cell) ? 1 : 0] += weight;
    }
  }
  return sums[1] / (sums[0] + sums[1]);
}

const std::string quadrants_tree =
    "proportions: {a: 0.25, b: 0.25, c: 0.25, d: 0.25}, rule: {z1: [{z2: [a, b]}, {z2: [d, c]}]}";
const std::string quadrants_map =
    "rule: {voronoi: [{at: [-1, -1], facies: a}, {at: [-1, 1], facies: b}, {at: [1, 1], facies: c}, {at: [1, -1], "
    "facies: d}]}";

/// Both fields must turn twice within three cells. Each well has its own warm-up, whose verdict on the bed must not
/// last.
void expect_thin_bed_weighed(const std::string& rule, double scale, int wells, double spread) {
  const std::string log = "aaaaccaabbbb";
  constexpr int realizations = 60;
  std::vector<SoftRow> rows(log.size());
  for (Index k = 0; k < std::ssize(log); ++k) rows[k] = {"W", 0, k, log.substr(k, 1), 0.95};
  Case study(cyclic_study, table_of(rows, wells));
  const auto project = study.load(
      {fmt::format("grid={{cells: [1, {}, 12], spacing: [10, 300, 0.25]}}", wells),
       fmt::format(
           "model={{type: plurigaussian, {}, fields: [&f {{covariance: {{type: gaussian, scale: [5, 5, {}]}}}}, *f]}}",
           rule, scale)});
  std::vector<Mean> believed(wells);
  for_realizations(*project, realizations, [&](TileValues& values) {
    for (int well = 0; well < wells; ++well) believed[well].add(values.codes("facies")[4 * wells + well] == 2 ? 1 : 0);
  });
  Mean among_wells;
  for (const Mean& one : believed) among_wells.add(one.value());
  const double expected = chance_as_logged(
      log, 4, 0.95, lone_latent_logs(500'000, 12, [&](double lag) { return std::exp(-square(lag / scale)); }));
  EXPECT_NEAR(among_wells.value(), expected, 0.03);
  EXPECT_LT(among_wells.variance() - expected * (1 - expected) / realizations, square(spread));
}

// A hundred wells are too many to invert their covariance.
TEST(SoftLogs, BelieveAThinBedThatIsAllButForbiddenAsOftenAsTheLawSays) {
  expect_thin_bed_weighed(quadrants_tree, 0.75, 100, 0.1);
}

TEST(SoftLogs, WeighAThinBedForWhichSmoothFieldsMustHeadLongBefore) {
  expect_thin_bed_weighed(quadrants_tree, 1.25, 100, 0.05);
  expect_thin_bed_weighed(quadrants_map, 1.25, 40, 0.05);
}

/// Rows of close wells, each row out of the others' reach. The middle well logs a thin bed that the others lack. No one
/// of them decides it, but together they hold it firmly.
class RowsOfWells : public Case {
 public:
  RowsOfWells(int wells, int copies)
      : Case(cyclic_study, table_of(logs(wells), copies)), wells_(wells), copies_(copies) {}

  std::unique_ptr<Project> with(std::vector<std::string> more = {}) {
    more.insert(more.begin(),
                {fmt::format("grid={{cells: [{}, {}, {}], spacing: [10, 300, 0.25]}}", wells_, copies_, levels),
                 fmt::format("model={{type: plurigaussian, {}, fields: [&f {{covariance: {{type: exponential, "
                             "vertical_type: gaussian, scale: [40, 40, 1]}}}}, *f]}}",
                             quadrants_tree)});
    return load(more);
  }

  /// Of how often the bed is believed in 100 realizations whose numbers are so far apart. All rows have one law, so
  /// beyond chance they differ only by what they keep of their warm-up.
  double variance_beyond_chance(std::int64_t step) {
    constexpr int realizations = 100;
    const auto project = with();
    project->model->prepare(Communicator(), project->setup_stream(), log);
    TileValues values(project->model->variables(), levels);
    const Tiling tiling(project->study.grid);
    std::vector<Mean> believed(copies_);
    for (int n = 0; n < realizations; ++n) {
      project->model->choose(n * step);
      project->model->draw(project->realization_stream(n));
      for (Index tile = 0; tile < tiling.count(); ++tile) {
        values.move_to(tiling[tile]);
        project->model->fill(values);
        for (Index copy = 0; copy < copies_; ++copy) {
          if (tiling.number_of({wells_ / 2, copy}) != tile) continue;
          const Index cell = levels / 2 * values.tile().columns() + values.tile().offset({wells_ / 2, copy});
          believed[copy].add(values.codes("facies")[cell] == 2 ? 1 : 0);
        }
      }
    }
    Mean among_rows;
    for (const Mean& one : believed) among_rows.add(one.value());
    EXPECT_THAT(among_rows.value(), AllOf(testing::Gt(0.2), testing::Lt(0.8))) << "the bed must be in doubt";
    return among_rows.variance() - among_rows.value() * (1 - among_rows.value()) / realizations;
  }

  static constexpr Index levels = 14;

 private:
  static std::vector<SoftRow> logs(int wells) {
    std::vector<SoftRow> rows;
    for (Index k = 0; k < levels; ++k) {
      for (Index i = 0; i < wells; ++i)
        rows.push_back({std::string(1, "ABCDE"[i]), i, k, i == wells / 2 && k / 2 == 3 ? "c" : "a", 0.99});
    }
    return rows;
  }

  int wells_;
  int copies_;
};

TEST(SoftLogs, MoveAThinBedTogetherWithTheFewWellsThatHoldIt) {
  EXPECT_LT(RowsOfWells(3, 60).variance_beyond_chance(1), square(0.06));
}

// Five logs are too many to jump together.
TEST(SoftLogs, ForgetTheirWarmUpAsTheEnsembleGrows) {
  RowsOfWells rows(5, 60);
  const double from_one_start = rows.variance_beyond_chance(0);
  ASSERT_GT(from_one_start, square(0.08));
  EXPECT_LT(rows.variance_beyond_chance(10), from_one_start / 6);
}

TEST(SoftLogs, GiveARealizationWhateverWasDrawnBeforeIt) {
  RowsOfWells rows(3, 20);
  const auto last_of = [&](const std::vector<int>& numbers) {
    const auto project = rows.with();
    Realizer realizer(*project, Communicator(), rows.log);
    TileValues whole(project->model->variables(), RowsOfWells::levels);
    for (const int number : numbers) realize_whole(realizer, number, project->study.grid, whole);
    return std::vector<std::uint8_t>(whole.codes("facies").begin(), whole.codes("facies").end());
  };
  EXPECT_EQ(last_of({9}), last_of({2, 5, 9}));
  EXPECT_EQ(last_of({9}), last_of({30, 9}));
  EXPECT_NE(last_of({9}), last_of({10}));
}

// Of four sets, realizations 8, 12 and 16 are the first one's numbers 2, 3 and 4: 1, 1 and 2 turns along its chain.
TEST(SoftLogs, FollowTheChainOfTheirSetOnlyAsFarAsItsOwnRealizationsNeed) {
  RowsOfWells rows(3, 30);
  const auto project = rows.with({"fit.draws=4", "model.uncertainty={sample_size: 1000}"});
  project->model->prepare(Communicator(), project->setup_stream(), rows.log);
  const auto from_one_stream = [&](std::int64_t number) {
    project->model->choose(number);
    project->model->draw(project->realization_stream(0));
    TileValues values(project->model->variables(), RowsOfWells::levels);
    values.move_to(Tiling(project->study.grid)[0]);
    project->model->fill(values);
    return std::vector<std::uint8_t>(values.codes("facies").begin(), values.codes("facies").end());
  };
  EXPECT_EQ(from_one_stream(8), from_one_stream(12));
  EXPECT_NE(from_one_stream(8), from_one_stream(16));
}

TEST(SoftLogs, CountTheirSamplersMemoryUnderASmoothCovariance) {
  constexpr double cells = RowsOfWells::levels * 3 * 20;
  RowsOfWells rows(3, 20);
  const auto bytes = [&](const std::string& shape, double height) {
    const std::string field = fmt::format("{{covariance: {{type: {}, scale: [40, 40, {}]}}}}", shape, height);
    return rows.with({fmt::format("model.fields=[{0}, {0}]", field)})->model->memory(1) / cells;
  };
  EXPECT_GT(bytes("gaussian", 1), bytes("gaussian", 0.25) + 4000);
  EXPECT_LT(bytes("exponential", 1), bytes("exponential", 0.25) + 1000);
}

TEST(ParallelSoftLogs, GiveTheSameRealizationsOnAnyRanks) {
  const Communicator world(MPI_COMM_WORLD);
  Case study(cyclic_study, replaced(cyclic_wells, "-1.5,b", "-1.5,a|c"));
  const auto drawn = [&](const Communicator& ranks) {
    const auto project = study.load({"wells.confidence=0.8", "save=[latent]"}, ranks);
    project->model->prepare(ranks, project->setup_stream(), study.log);
    project->model->choose(5);
    project->model->draw(project->realization_stream(5));
    TileValues values(project->model->variables(), project->study.grid.nz());
    values.move_to(Tiling(project->study.grid)[0]);
    project->model->fill(values);
    return std::vector<float>(values.numbers("latent").begin(), values.numbers("latent").end());
  };
  EXPECT_EQ(drawn(world), drawn(Communicator()));
}

TEST(SoftLogs, DefineAFolderAndShowTheWrongLogInItsReport) {
  Case study(cyclic_study,
             soft_header + "Left,5,5,1,0,a,,\nRight,25,5,1,0,a,,\nWrong,15,5,1,0,c,0.7,\nFar,395,5,1,0,d,0.9,\n");
  const auto project = study.load({"grid={cells: [40, 1, 4], spacing: [10, 10, 0.25]}", "realizations=40"});
  run_study(*project, {}, Communicator(), study.log);
  const FolderPaths paths{project->study.output};
  std::string verdict;
  for (const Finding& finding : write_report(paths, paths.report(), {}, Communicator())) verdict += finding.text;
  EXPECT_THAT(verdict, AllOf(HasSubstr("All 8 hard cells of 2 wells are honoured"), HasSubstr("in 1 of 2 soft rows")));
  EXPECT_THAT(read_file(paths.report()), HasSubstr("wells.csv:4"));

  write_file(study.folder / "wells.csv", replaced(read_file(study.folder / "wells.csv"), "0.9", "0.8"));
  EXPECT_NE(study.load({"grid={cells: [40, 1, 4], spacing: [10, 10, 0.25]}"})->definition(), project->definition());
}

TEST(SoftLogs, OfAHiddenWellOrCellAreHiddenToo) {
  Case study(cyclic_study, table_of(doubtful_rows, 1));
  const auto project = study.load({"grid={cells: [3, 1, 4], spacing: [10, 300, 0.25]}"});
  const auto wells_left = [&](int hidden) {
    std::string names;
    const HoldOut trial(project->setting, [&](const LoggedCell& cell) { return cell.well == hidden; });
    for (const LoggedCell& cell : trial.setting.soft) names += trial.setting.wells.wells[cell.well].name[0];
    return names;
  };
  EXPECT_EQ(wells_left(0), "CC");
  EXPECT_EQ(wells_left(2), "AAB");
  EXPECT_EQ(validate_study(*project, {}, Communicator(), study.log).forecasts.size(), 3);
}

TEST(SoftLogs, AreNotLoggedForAModelThatCannotTakeThem) {
  Case study(cyclic_study, table_of(doubtful_rows, 1));
  const auto project =
      study.load({"grid={cells: [3, 1, 4], spacing: [10, 300, 0.25]}", "model={type: uniform, facies: b}"});
  EXPECT_EQ(project->setting.cells.size(), 1);
  EXPECT_THAT(study.log.warnings(), Contains(HasSubstr("this uniform model cannot take soft rows")));
}

// The log has rock above the cover, which no order of the units allows.
TEST(SoftLogs, PlaceTheTopsOfAHierarchyAndAreDoubtedWithinItsUnits) {
  Case study(cyclic_study, soft_header + "W,5,5,10,9,d,0.6,\nW,5,5,9,5,a,0.6,\nW,5,5,5,2,a|b,,\nW,5,5,2,0,d,0.9,\n");
  const auto project = study.load(
      {"grid={cells: [2, 1, 10], spacing: [10, 10, 1]}",
       "model={type: hierarchy, units: [{name: rock, top: {mean: 3, covariance: {type: cubic, range: 50, variance: "
       "1}}, "
       "model: {type: uniform, facies: d}}, {name: cover, model: {type: plurigaussian, rule: {z1: [a, b, c]}, "
       "proportions: {a: 0.4, b: 0.3, c: 0.3}, fields: [{covariance: {type: exponential, scale: [9, 9, 0.01]}}]}}]}"});
  Mean believed;
  for_realizations(*project, 300, [&](TileValues& values) {
    const std::span<const std::uint8_t> facies = values.codes("facies");
    for (std::size_t k = 0; k < 10; ++k) ASSERT_EQ(facies[2 * k] == 3, k < 2);
    for (std::size_t k = 2; k < 5; ++k) ASSERT_LT(facies[2 * k], 2);
    for (std::size_t k = 5; k < 9; ++k) believed.add(facies[2 * k] == 0 ? 1 : 0);
  });
  EXPECT_NEAR(believed.value(), 0.4 * 0.6 / (0.4 * 0.6 + 0.6 * 0.4 / 3), 4.5 * believed.error());
}

}  // namespace
}  // namespace cyclothem
