// A fit that is stopped again and again must end as one that never was.
#include "study/write_study.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

struct ParallelResumedFit : testing::Test {
  ParallelResumedFit() { world.broadcast(checkpoints); }
  ~ParallelResumedFit() override { static_cast<void>(world.any(false)); }

  /// Stops at the so manyth time that a rank asks, and never for 0.
  std::unique_ptr<Project> load(int stop_at, const Communicator& ranks) {
    std::vector<Override> overrides;
    overrides.reserve(settings.size());
    for (const std::string& setting : settings) overrides.push_back({setting, "--set"});
    InferenceControl control{checkpoints};
    control.run.checkpoint_seconds = infinity;
    control.run.interrupted = [stop_at, asked = 0]() mutable { return stop_at > 0 && ++asked >= stop_at; };
    return load_project(study, overrides, ranks, log, {.reuse_fit = false, .control = control});
  }

  /// Returns the number of stops.
  int expect_as_if_unbroken(int stop_at) {
    const std::unique_ptr<Project> unbroken = load(0, Communicator());
    EXPECT_FALSE(world.any(fs::exists(checkpoints))) << "a fit that is quick and not stopped writes nothing";
    for (int stops = 0; stops < 500; ++stops) {
      try {
        const std::unique_ptr<Project> resumed = load(stop_at, world);
        EXPECT_EQ(study_to_yaml(resumed->study), study_to_yaml(unbroken->study));
        EXPECT_EQ(resumed->fit.text, unbroken->fit.text);
        EXPECT_EQ(traces_of(resumed->fit), traces_of(unbroken->fit));
        return stops;
      } catch (const StoppedEarly&) {
        continue;
      }
    }
    ADD_FAILURE() << "the fit does not advance";
    return 0;
  }

  static std::vector<double> traces_of(const FitReport& report) {
    std::vector<double> all;
    for (const auto& file : report.files) {
      const RecordLayout& layout = file.second.layout;
      std::vector<double> record(layout.fields.back().values.end());
      for (Index n = 0; n < layout.leading.at(0).length() * layout.leading.at(1).length(); ++n) {
        file.second.record(n, record);
        all.insert(all.end(), record.begin(), record.end());
      }
    }
    return all;
  }

  const Communicator world{MPI_COMM_WORLD};
  const Scratch scratch;
  std::string checkpoints = (scratch / "checkpoints").string();
  const fs::path examples = fs::path(CYCLOTHEM_SOURCE_DIR) / "config";
  fs::path study;
  std::vector<std::string> settings;
  Log log;
};

TEST_F(ParallelResumedFit, Search) {
  study = examples / "platform.yaml";
  settings = {"grid={cells: [20, 18, 30], spacing: [50, 50, 0.3]}", "model.rule=auto", "fit.chains=3",
              "model.fields.1.covariance={type: auto, scale: auto}"};
  EXPECT_GT(expect_as_if_unbroken(7), 3);
}

TEST_F(ParallelResumedFit, Annealing) {
  study = examples / "annealed-map.yaml";
  settings = {"fit.iterations=100"};
  EXPECT_GE(expect_as_if_unbroken(30), 3);
}

TEST_F(ParallelResumedFit, TrialsOfSurfaces) {
  study = examples / "surfaces-wells.yaml";
  settings = {"grid={cells: [30, 1, 25], spacing: [2, 1, 1.2]}", "model.count=12", "model.erosion=auto"};
  EXPECT_EQ(expect_as_if_unbroken(1), 6);
}

TEST_F(ParallelResumedFit, BeginsAnewWhenAFileOfTheStudyHasChanged) {
  const fs::path wells = scratch / "wells.csv";
  const std::string logs = read_file(examples / "data/surfaces-section-wells.csv");
  write_file(wells, logs);
  study = examples / "surfaces-wells.yaml";
  settings = {"grid={cells: [30, 1, 25], spacing: [2, 1, 1.2]}", "model.count=12", "model.erosion=auto",
              "wells.file=" + wells.string()};
  EXPECT_THROW(load(6, world), StoppedEarly);
  EXPECT_NO_THROW(load(1, world));
  write_file(wells, "# The same cells.\n" + logs);
  EXPECT_THROW(load(1, world), StoppedEarly);
}

}  // namespace
}  // namespace cyclothem
