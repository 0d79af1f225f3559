#include "commands/run/run.hpp"

#include <fmt/format.h>

#include "commands/analyze.hpp"
#include "commands/check.hpp"
#include "commands/project/resources.hpp"
#include "store/inventory.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// A case whose output all ranks share.
struct ParallelRun : testing::Test {
  ParallelRun() { world.broadcast(output); }
  ~ParallelRun() override { static_cast<void>(world.any(false)); }

  std::unique_ptr<Project> load(std::vector<std::string> settings = {}) {
    settings.push_back("output=" + output);
    return study.load(settings, world);
  }
  RunResult run(const std::vector<std::string>& settings = {}, const RunOptions& options = {}) {
    return run_study(*load(settings), options, world, study.log);
  }

  /// The same realizations made on this rank alone, with no file.
  template <class T = std::uint8_t>
  std::vector<T> alone(const std::vector<std::string>& settings = {}, std::size_t variable = 0) {
    std::vector<T> all;
    const auto project = study.load(settings);
    for_realizations(*project, static_cast<int>(project->study.realizations), [&](TileValues& values) {
      std::ranges::copy(std::get<std::vector<T>>(values.array(variable)), std::back_inserter(all));
    });
    return all;
  }

  const Communicator world{MPI_COMM_WORLD};
  Case study;
  std::string output = (study.folder / "out").string();
};

TEST_F(ParallelRun, GivesTheSameBitsOnAnyLayout) {
  const std::vector<std::string> settings = {
      "save=[latent]", "model.proportions=", "model.trend={from: wells, smoothing: 9, scale: 300}"};
  const std::vector<std::uint8_t> facies = alone(settings);
  const std::vector<float> latent = alone<float>(settings, 1);
  for (int each = 0; each <= world.size(); ++each) {
    EXPECT_EQ(run(settings, {.ranks_per_realization = each, .overwrite = true}).made, 5);
    EXPECT_TRUE(stored(output) == facies) << each;
    EXPECT_TRUE(stored<float>(output, "latent") == latent) << each;
  }
}

TEST_F(ParallelRun, TakesMoreRanksThanTilesOrRealizations) {
  const std::vector<std::string> settings = {"grid.cells=[5, 1, 12]", "realizations=1"};
  for (const int each : {0, 1, world.size()}) {
    run(settings, {.ranks_per_realization = each, .overwrite = true});
    EXPECT_EQ(stored(output), alone(settings));
  }
}

TEST_F(ParallelRun, GathersInSeveralRoundsAndMendsWhatAnyRankFindsDamaged) {
  std::vector<std::string> settings = {"grid.cells=[2, 2, 2]", "wells=", "realizations=8300"};
  run(settings);
  const FolderPaths paths{output};
  world.on_root([&] {
    haddr_t address = 0;
    const h5::Extent corner = {8299, 0, 0, 0};
    H5Dget_chunk_info_by_coord(h5::open_dataset(h5::open_file(paths.ensemble()), "facies"), corner.data(), nullptr,
                               &address, nullptr);
    write_file(paths.ensemble(), read_file(paths.ensemble()).replace(address + 2, 2, "??"));
  });
  settings.back() = "realizations=8305";
  EXPECT_EQ(run(settings).made, 6);
  EXPECT_THAT(study.log.warnings(), Contains(HasSubstr("the checksum fails for realization 8299")));
  EXPECT_TRUE(stored(output) == alone(settings));
}

TEST(Check, CountsAWellInsideWhoseCellsAllGoToANearerOne) {
  Case study(cyclic_study, "well,x,y,z_top,z_base,facies\nnear,5,5,2,0,a\nfar,1,1,2,0,a\nout,99,5,2,0,a\n");
  const auto project = study.load({"grid={cells: [2, 2, 2], spacing: [10, 10, 1]}"});
  const CheckReport report = check_study(*project, Communicator(), study.log);
  EXPECT_EQ(report.wells_inside, 2);
  EXPECT_EQ(report.logged_cells, 2);
}

TEST_F(ParallelRun, ShardsStopsAndExtensionsAddUpToOneRun) {
  EXPECT_EQ(run({}, {.shard = 1, .shards = 3}).made, 2);
  EXPECT_THAT(stored<std::int64_t>(output, "realization"), ElementsAre(1, 4));
  RunOptions interrupted{.ranks_per_realization = world.size()};
  interrupted.control.interrupted = [this, asked = 0]() mutable {
    return world.rank() == world.size() - 1 && ++asked > 2;
  };
  EXPECT_TRUE(run({}, interrupted).stopped);
  EXPECT_THAT(stored<std::int64_t>(output, "realization"), ElementsAre(0, 1, 2, 4));
  EXPECT_EQ(run({"realizations=8"}).made, 4);
  EXPECT_EQ(run({"realizations=3"}).finished, 8);
  EXPECT_TRUE(stored(output) == alone({"realizations=8"}));
}

TEST_F(ParallelRun, RefusesAnotherStudyByNameButNotAnotherWayOfWritingIt) {
  run();
  EXPECT_THAT(refusal([&] {
                run({"seed=8", "model.fields.2.covariance.scale.3=0.9"});
              }),
              AllOf(HasSubstr("seed was 7 and is now 8"),
                    HasSubstr("model.fields.2.covariance.scale.3 was 0.8 and is now 0.9")));
  write_file(study.folder / "wells.csv", replaced(cyclic_wells, ",", ";"));
  EXPECT_EQ(run({"grid.layering=horizontal", "grid.spacing=[1e1, 10.0, .25]"}).made, 0);
  write_file(study.folder / "wells.csv", replaced(cyclic_wells, "-2.5", "-3"));
  EXPECT_THAT(refusal([&] { run(); }), HasSubstr("the cells that the wells log changed"));
}

/// A model that fails on one rank at its second realization.
class Failing : public Model {
 public:
  Failing(std::unique_ptr<Model> inner, bool fails) : inner_(std::move(inner)), fails_(fails) {}
  [[nodiscard]] std::vector<Variable> variables() const override { return inner_->variables(); }
  [[nodiscard]] std::map<std::string, std::uint64_t> data_fingerprints() const override { return {}; }
  [[nodiscard]] double memory(int ranks) const override { return inner_->memory(ranks) + split_memory / ranks; }
  bool review(const RandomStream& /*stream*/, Log& /*log*/) override { return true; }
  void prepare(const Communicator& group, const RandomStream& stream, Log& log) override {
    inner_->prepare(group, stream, log);
  }
  void draw(const RandomStream& stream) override {
    ++drawn_;
    inner_->draw(stream);
  }
  void fill(TileValues& values) override {
    inner_->fill(values);
    if (fails_ && drawn_ == 2) throw std::runtime_error("one rank broke");
    if (paints) std::ranges::fill(values.codes("facies"), 0);
  }

  double split_memory = 0;
  bool paints = false;

 private:
  std::unique_ptr<Model> inner_;
  bool fails_;
  int drawn_ = 0;
};

Failing& wrap_model(Project& project, bool fails) {
  project.model = std::make_unique<Failing>(std::move(project.model), fails);
  return static_cast<Failing&>(*project.model);
}

TEST_F(ParallelRun, AFailureOnOneRankEndsAllAndKeepsWhatWasFinished) {
  for (const int each : {1, world.size()}) {
    const auto project = load({"realizations=100000"});
    wrap_model(*project, world.rank() == world.size() - 1);
    EXPECT_THAT([&] { run_study(*project, {.ranks_per_realization = each, .overwrite = true}, world, study.log); },
                testing::ThrowsMessage<std::runtime_error>(HasSubstr("one rank broke")));
    const std::vector<std::int64_t> kept = take_inventory({output}, read_manifest({output}), true).numbers();
    EXPECT_THAT(kept, Contains(each == 1 ? world.size() - 1 : 0));
    EXPECT_LT(kept.size(), 10'000U);
    static_cast<void>(world.any(false));
  }
}

TEST_F(ParallelRun, NeverStoresARealizationThatMissesAWell) {
  const auto project = load();
  wrap_model(*project, false).paints = true;
  EXPECT_THAT([&] { run_study(*project, {}, world, study.log); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("misses the log of well W1")));
}

TEST_F(ParallelRun, ChoosesItsLayoutFromTheWorkAndTheMemory) {
  const auto project = load();
  EXPECT_EQ(choose_ranks_per_realization(*project, 100, 8, 1e12), 1);
  EXPECT_EQ(choose_ranks_per_realization(*project, 2, 8, 1e12), 4);
  EXPECT_EQ(choose_ranks_per_realization(*project, 1, 64, 1e12), 6);
  wrap_model(*project, false).split_memory = 12e9;
  EXPECT_EQ(choose_ranks_per_realization(*project, 100, 8, 4e9), 4);
  EXPECT_THAT(memory_shortage(*project, 1, 4e9).value_or(""), HasSubstr("4 ranks would do"));
  EXPECT_THAT(memory_shortage(*project, 1, 1e9).value_or(""), HasSubstr("No number of ranks"));
  EXPECT_THAT(refusal([&] { run({"grid.cells=[1000000, 100000, 10]"}); }), HasSubstr("of memory"));
  EXPECT_FALSE(fs::exists(output));
  warn_of_disk(*project, std::int64_t{1} << 50, 0, study.log);
  EXPECT_THAT(study.log.warnings(), Contains(HasSubstr("may not fit the disk")));
}

TEST_F(ParallelRun, PutsLoggedCellsBackAtTheirElevations) {
  write_file(study.folder / "top.xyz", "612005 5184005 2\n612045 5184005 0\n");
  for (const char* layering : {"horizontal", "proportional", "follow_top", "follow_base"}) {
    run({"grid.cells=[5, 1, 12]", "realizations=1", "grid.top=" + (study.folder / "top.xyz").string(),
         "grid.base=wells", fmt::format("grid.layering={}", layering)},
        {.overwrite = true});
    const bool level = layering == std::string("horizontal");
    const double offset = level ? 0 : stored<double>(output, "z_offset")[4];
    const double stretch = level ? 1 : stored<double>(output, "z_stretch")[4];
    EXPECT_NEAR(stored<double>(output, "top")[1], 1.5, 1e-9);
    EXPECT_NEAR(stored<double>(output, "base")[4], -2.5, 1e-9);
    for (std::size_t k = 0; k < 12; ++k) {  // Down well W2.
      const double elevation = offset + stretch * stored<double>(output, "z")[k];
      const int facies = stored(output)[5 * k + 4];
      EXPECT_EQ(facies == no_facies, elevation < -2.5 || elevation > 0) << layering << " " << k;
      EXPECT_TRUE(elevation < -2.5 || elevation > -1.75 || facies == 3) << layering << " " << k;
      EXPECT_TRUE(elevation < -1.25 || elevation > -0.5 || facies == 2) << layering << " " << k;
    }
  }
}

TEST_F(ParallelRun, AnalysisOfAFolderCountsEveryRealization) {
  run({"grid.top=-0.25"});
  fs::remove(study.folder / "wells.csv");
  const Analysis analysis = analyze_folder(output, {0, {20}}, world, study.log);
  const std::vector<std::uint8_t> facies = stored(output);
  const std::vector<float> probability = stored<float>(output, "probability", "statistics.h5");
  const std::vector<float> entropy = stored<float>(output, "entropy", "statistics.h5");
  std::vector<double> counts(probability.size());
  Mean b_after_a;
  for (std::size_t n = 0; n < facies.size(); ++n) {
    if (facies[n] != no_facies) counts[facies[n] * entropy.size() + n % entropy.size()] += 0.2;
    if (facies[n] == 0 && n % 130 < 128) b_after_a.add(facies[n + 2] == 1 ? 1 : 0);
  }
  EXPECT_NEAR(analysis.ensemble.value().transiograms[0](0, 1), b_after_a.value(), 1e-12);
  double worst = 0;
  for (std::size_t cell = 0; cell < entropy.size() / 12 * 11; ++cell) {
    double expected = 0;
    for (std::size_t at = cell; at < counts.size(); at += entropy.size()) {
      worst = std::max(worst, std::abs(probability[at] - counts[at]));
      expected -= counts[at] > 0 ? counts[at] * std::log(counts[at]) : 0;
    }
    worst = std::max(worst, std::abs(entropy[cell] - expected));
  }
  EXPECT_LT(worst, 1e-6);
  EXPECT_TRUE(std::isnan(entropy.back()));
}

}  // namespace
}  // namespace cyclothem
