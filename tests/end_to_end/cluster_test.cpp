// What a cluster brings: locks that hold on one node only, odd paths, job arrays and kills.
#include <fmt/format.h>

#include <list>

#include "end_to_end/program.hpp"
#include "store/inventory.hpp"

namespace cyclothem {
namespace {

/// Sets a variable for the processes that a test starts.
class ScopedVariable {
 public:
  ScopedVariable(const char* name, const std::string& value) : name_(name) { ::setenv(name, value.c_str(), 1); }
  ~ScopedVariable() { ::unsetenv(name_); }
  ScopedVariable(const ScopedVariable&) = delete;
  ScopedVariable& operator=(const ScopedVariable&) = delete;

 private:
  const char* name_;
};

struct Cluster : Program {
  void add_to_study(const std::string& text) const {
    write_file(folder / "study.yaml", read_file(folder / "study.yaml") + text);
  }
  void shrink() const { write_file(folder / "study.yaml", replaced(cyclic_study, "[130, 50, 12]", "[8, 6, 12]")); }

  template <class Condition>
  static bool soon(Condition condition) {
    for (int n = 0; n < 3000 && !condition(); ++n) pause(0.01);
    return condition();
  }

  const std::string stages = R"(flow: {conductivity: {a: 1, b: 2, c: 3, d: 4}, upscale: {blocks: [1, 1, 1]}}
hooks: [{name: sum, command: [sh, -c, 'echo "{\"sum\": $(cksum <"$0" | cut -d" " -f1)}"', "{file}"]}]
)";
};

TEST_F(Cluster, ShardsEndTogetherWhereLocksAreLocalToANode) {
  shrink();
  add_to_study(stages);
  call({"run", "study.yaml", "--realizations", "12", "--output", "whole"});
  const ScopedVariable preload("LD_PRELOAD", CYCLOTHEM_SLOW_FILE_SYSTEM);
  std::list<Process> shards;
  for (int n = 0; n < 4; ++n)
    shards.emplace_back(folder.path(),
                        Words{"run", "study.yaml", "--realizations", "12", "--shard", fmt::format("{}/4", n)});
  for (Process& shard : shards) {
    const Outcome outcome = shard.wait();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
  }
  EXPECT_EQ(stored(folder / "out"), stored(folder / "whole"));
  EXPECT_EQ(stored<double>(folder / "out", "conductivity", "flow.h5"),
            stored<double>(folder / "whole", "conductivity", "flow.h5"));
  EXPECT_EQ(read_file(folder / "out/hooks/sum.csv"), read_file(folder / "whole/hooks/sum.csv"));
}

TEST_F(Cluster, AFolderWithoutItsHooksGridSaysHowToGoOn) {
  shrink();
  add_to_study("hooks: [{name: heads, format: modflow, onto: site.dis.grb, command: ['true']}]\n");
  EXPECT_THAT(call({"run", "study.yaml"}, 2).err, AllOf(HasSubstr("site.dis.grb"), HasSubstr("--set hooks=")));
  call({"run", "study.yaml", "--set", "hooks="});
}

TEST_F(Cluster, LoneProcessesStartWhileOthersEndAndLeaveNoSessionFolder) {
  fs::create_directory(folder / "tmp");
  write_file(
      folder / "many.sh",
      fmt::format(
          "seq 24 | TMPDIR=$PWD/tmp LD_PRELOAD={} xargs -P 3 -I N sh -c 'sleep 0.$((N * 7 % 30)); \"$0\" --version' {}",
          CYCLOTHEM_SLOW_FILE_SYSTEM, CYCLOTHEM_PROGRAM));
  EXPECT_EQ(std::system(fmt::format("cd {} && sh many.sh >/dev/null", folder.path().string()).c_str()), 0);
  EXPECT_TRUE(fs::is_empty(folder / "tmp"));
}

TEST_F(Cluster, RanksShareARealizationUnderAnyPathAndEitherMpiIo) {
  call({"run", "study.yaml", "--realizations", "1"});
  for (const char* io : {"ompio", "^ompio"}) {
    const ScopedVariable component("OMPI_MCA_io", io);
    const fs::path output = fs::path(io) / "12:30" / std::string(200, 'a') / std::string(200, 'b');
    call({"run", "study.yaml", "--realizations", "1", "--ranks-per-realization", "2", "--output", output}, 0, 2);
    EXPECT_TRUE(stored(folder / output) == stored(folder / "out")) << io;
  }
}

TEST_F(Cluster, AHookAndAllThatItStartedEndWithAKilledRun) {
  shrink();
  // One child leaves the process group, one has another environment, and one does not heed SIGTERM.
  write_file(folder / "hook.sh", R"(setsid sleep 100 & echo $! >>pids
env -i sleep 100 & echo $! >>pids
(trap '' TERM; exec sleep 100) & echo $! $$ >>pids
touch started; wait)");
  add_to_study("hooks: [{name: own, command: [sh, hook.sh]}]\n");
  Process run(folder.path(), {"run", "study.yaml"});
  ASSERT_TRUE(soon([&] { return fs::exists(folder / "started"); }));
  run.signal(SIGKILL);
  run.wait();
  std::istringstream pids(read_file(folder / "pids"));
  int ended = 0;
  for (std::string pid; pids >> pid;) {
    ended += soon([&] { return read_file("/proc/" + pid + "/cmdline").empty(); }) ? 1 : 0;
  }
  EXPECT_EQ(ended, 4);
}

TEST_F(Cluster, EveryCommandReadsShardFilesAsTheEnsemble) {
  shrink();
  add_to_study(stages);
  call({"run", "study.yaml", "--realizations", "9", "--output", "whole"});
  call({"run", "study.yaml", "--realizations", "2"});
  call({"run", "study.yaml", "--realizations", "9", "--no-gather", "--shard", "1/2", "--checkpoint", "0"}, 0, 2);
  EXPECT_EQ(json({"run", "study.yaml", "--realizations", "9", "--no-gather", "--ranks-per-realization", "2"},
                 2)["realizations"],
            9);
  EXPECT_EQ(list_shards({folder / "out"}).size(), 3U);
  EXPECT_EQ(stored<std::int64_t>(folder / "out", "realization").size(), 2U);
  EXPECT_FALSE(fs::exists(folder / "out/parts"));
  EXPECT_EQ(json({"info", "out", "--verify"})["in_shards"], 7);

  EXPECT_EQ(json({"analyze", "out"}, 2)["ensemble"]["proportions"],
            json({"analyze", "whole"})["ensemble"]["proportions"]);
  EXPECT_EQ(stored<float>(folder / "out", "probability", "statistics.h5"),
            stored<float>(folder / "whole", "probability", "statistics.h5"));
  // Two ranks that share a solve round otherwise.
  EXPECT_THAT(
      stored<double>(folder / "out", "conductivity", "flow.h5"),
      testing::Pointwise(testing::DoubleNear(1e-6), stored<double>(folder / "whole", "conductivity", "flow.h5")));
  EXPECT_EQ(read_file(folder / "out/hooks/sum.csv"), read_file(folder / "whole/hooks/sum.csv"));
  for (const char* output : {"out", "whole"})
    call({"export", output, "--format", "gslib", "--select", "7", "--output", fmt::format("{}-files", output)});
  EXPECT_EQ(read_file(folder / "out-files/realization-00007.gslib"),
            read_file(folder / "whole-files/realization-00007.gslib"));
  call({"report", "out"});
  EXPECT_THAT(read_file(folder / "out/report.html"), HasSubstr("9 of 9"));

  EXPECT_EQ(json({"run", "study.yaml", "--realizations", "9"})["made"], 0);
  EXPECT_EQ(stored(folder / "out"), stored(folder / "whole"));
  EXPECT_FALSE(fs::exists(folder / "out/shards"));
}

TEST_F(Cluster, ADamagedShardFileIsNeverReadAndIsMadeAgain) {
  shrink();
  call({"run", "study.yaml", "--output", "whole"});
  for (const char* shard : {"0/2", "1/2"}) call({"run", "study.yaml", "--no-gather", "--shard", shard});
  fs::resize_file(list_shards({folder / "out"}).at(1), 100);
  EXPECT_THAT(call({"analyze", "out"}, 1).err, AllOf(HasSubstr("shard-00000001"), HasSubstr("is damaged")));
  EXPECT_EQ(json({"run", "study.yaml", "--no-gather"})["made"], 2);
  call({"info", "out", "--verify"});
  call({"run", "study.yaml"});
  EXPECT_EQ(stored(folder / "out"), stored(folder / "whole"));
  call({"run", "study.yaml", "--overwrite"});
  EXPECT_FALSE(fs::exists(folder / "out/shards"));
}

TEST_F(Cluster, ARoundThatAddsNothingFailsIfProgressIsRequired) {
  shrink();
  add_to_study("hooks: [{name: slow, command: [sh, -c, 'touch waiting; sleep 100']}]\n");
  for (const int status : {75, 1}) {
    fs::remove(folder / "waiting");
    Process run(folder.path(), {"run", "study.yaml", "--require-progress"});
    ASSERT_TRUE(soon([&] { return fs::exists(folder / "waiting"); }));
    run.signal(SIGUSR1);
    const Outcome outcome = run.wait();
    EXPECT_EQ(outcome.status, status);
    EXPECT_EQ(outcome.err.find("before it had added anything") != std::string::npos, status == 1) << outcome.err;
  }
}

TEST_F(Cluster, ALongFitStopsOnASignalOrAtItsLimitAndKeepsItsWork) {
  const std::string study = CYCLOTHEM_SOURCE_DIR "/config/annealed-map.yaml";
  Process run(folder.path(), {"run", study, "--output", "out", "--set", "fit.iterations=1000000", "--checkpoint", "0.1",
                              "--require-progress"});
  ASSERT_TRUE(soon([&] { return fs::exists(folder / "out/checkpoints"); }));
  run.signal(SIGTERM);
  EXPECT_EQ(run.wait().status, 75);
  EXPECT_THAT(
      call({"fit", study, "--output", "fitted.yaml", "--set", "fit.iterations=1000000", "--max-time", "00:00:00"}, 75)
          .err,
      HasSubstr("the fit stopped and is saved"));
  EXPECT_FALSE(fs::is_empty(folder / "fitted.checkpoints"));
  call({"fit", study, "--output", "fitted.yaml", "--set", "fit.iterations=20"});
  EXPECT_FALSE(fs::exists(folder / "fitted.checkpoints"));
}

}  // namespace
}  // namespace cyclothem
