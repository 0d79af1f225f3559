#include <fmt/format.h>
#include <algorithm>
#include <csignal>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "end_to_end/program.hpp"

namespace cyclothem {
namespace {

/// A small study with flow.
struct Stages : Program {
  Stages() {
    write_file(folder / "study.yaml", replaced(cyclic_study, "[130, 50, 12]", "[8, 6, 12]") + R"(flow:
  conductivity: {a: 1.0e-3, b: [1.0e-5, 1.0e-5, 1.0e-6], c: 1.0e-7, d: {median: 1.0e-4, log10_sd: 0.3, covariance: {type: exponential, scale: [20, 20, 1]}}}
  porosity: 0.3
  upscale: {blocks: [2, 1, 1]}
  transport: {direction: -y, particles: 7}
)");
  }

  void add_hook(const std::string& script, const std::string& more = "") const {
    write_file(folder / "hook.sh", script);
    write_file(folder / "study.yaml", read_file(folder / "study.yaml") +
                                          R"(hooks: [{name: own, command: [sh, hook.sh, "{file}", "{realization}"])" +
                                          more + "}]\n");
  }
  [[nodiscard]] std::vector<double> flow(const std::string& output, const std::string& name) const {
    return stored<double>(folder / output, name, "flow.h5");
  }
};

TEST_F(Stages, FlowGoesOnAcrossShardsAndMoreRealizations) {
  call({"run", "study.yaml", "--output", "whole"});
  EXPECT_EQ(json({"run", "study.yaml", "--realizations", "4", "--shard", "1/2"})["flow"]["solved"], 2);
  EXPECT_THAT(flow("out", "realization"), ElementsAre(1, 3));
  const nlohmann::json result = json({"run", "study.yaml"}, 2)["flow"];
  EXPECT_EQ(result["solved"], 3);
  EXPECT_LT(result["conductivity"]["zz"]["wiener"][0], result["conductivity"]["zz"]["p50"]);
  for (const char* name : {"conductivity", "arrival_time"}) EXPECT_EQ(flow("out", name), flow("whole", name));
  EXPECT_FALSE(fs::exists(folder / "out/checkpoints"));

  EXPECT_EQ(json({"flow", "out"})["solved"], 0);
  write_file(folder / "out/flow.h5", "damaged");
  call({"flow", "out", "--max-time", "00:00:00"}, 75);
  EXPECT_EQ(json({"flow", "out"})["solved"], 4);
  EXPECT_EQ(json({"flow", "out", "--set", "flow.upscale.boundary=periodic"})["solved"], 5);
  EXPECT_THAT(call({"flow", "out", "--set", "seed=1"}, 2).err, HasSubstr("only what is under flow"));
}

TEST_F(Stages, ASolveThatDoesNotConvergeGivesNoNumber) {
  for (const char* options : {"-pc_type jacobi -ksp_max_it 2", "-pc_type jacobi -ksp_type preonly"}) {
    ::setenv("PETSC_OPTIONS", options, 1);
    const Outcome outcome = call({"run", "study.yaml"}, 1);
    ::unsetenv("PETSC_OPTIONS");
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("flow failed on 5 realizations"), HasSubstr("did not converge")));
    EXPECT_FALSE(fs::exists(folder / "out/flow.h5"));
  }
  ::setenv("PETSC_OPTIONS", "-pc_type gamg", 1);
  EXPECT_EQ(json({"run", "study.yaml"})["flow"]["solved"], 5);
  ::unsetenv("PETSC_OPTIONS");
}

TEST_F(Stages, ADepositThatMissesAFaceIsFoundBeforeAnyWork) {
  EXPECT_THAT(call({"check", "study.yaml", "--set", "grid.top=-0.5"}).err, HasSubstr("does not reach both faces"));
  EXPECT_THAT(call({"run", "study.yaml", "--set", "grid.top=-0.5", "--set", "flow.transport.direction=z"}, 2).err,
              HasSubstr("no particle can cross"));
  EXPECT_FALSE(fs::exists(folder / "out"));
}

TEST_F(Stages, ExportsHaveTheConductivitiesLastAskedFor) {
  const auto exported = [&] {
    call({"export", "out", "--format", "gslib", "--select", "0", "--output", "files"});
    return read_file(folder / "files/realization-00000.gslib");
  };
  call({"run", "study.yaml", "--realizations", "1"});
  call({"flow", "out", "--set", "flow.conductivity.a=0.125"});
  EXPECT_THAT(exported(), HasSubstr("0.125"));
  call({"run", "study.yaml", "--realizations", "1", "--set", "flow={conductivity: {a: 0.375, b: 1, c: 1, d: 1}}"});
  EXPECT_THAT(exported(), HasSubstr("0.375"));
}

TEST_F(Stages, AChangedHookThatFailsLeavesNoOldResults) {
  add_hook(R"(echo '{"old": 1}')");
  call({"run", "study.yaml", "--realizations", "1"});
  call({"run", "study.yaml", "--realizations", "1", "--set", "hooks.1.command=['false']"}, 1);
  EXPECT_EQ(read_file(folder / "out/hooks/own.csv"), "realization\n");
}

TEST_F(Stages, BadFlowAndHooksAreRefusedByKey) {
  for (const auto& [setting, clue] :
       std::map<std::string, std::string>{{"flow.conductivity.a=0", "flow.conductivity.a"},
                                          {"flow.conductivity={a: 1}", "'b' has no value"},
                                          {"flow.porosity=30", "percentage"},
                                          {"flow.porosity=", "travel times need"},
                                          {"flow.upscale.blocks=[9, 1, 1]", "from 1 to 8"},
                                          {"hooks=[{name: ../x, command: [a]}]", "only letters"},
                                          {"hooks=[{name: x, command: a b}]", "no shell"}})
    EXPECT_THAT(call({"check", "study.yaml", "--set", setting}, 2).err, HasSubstr(clue));
}

TEST_F(Stages, HooksFailAloneAndTheirTextStaysText) {
  add_hook(R"(echo $2 >>calls
if [ $2 = 1 ] && [ ! -e mended ]; then echo "no licence" >&2; exit 3; fi
if [ $2 = 2 ] && [ ! -e mended ]; then sleep 60; fi
echo "{\"lines\": $(wc -l <"$1"), \"=key\": \"=1+$2, \\\"x\\\"\", \"none\": NaN, \"low\": -1}")",
           ", timeout: 1.5");
  EXPECT_THAT(call({"run", "study.yaml", "--realizations", "4"}, 1).err,
              AllOf(HasSubstr("failed on 2 realizations"), HasSubstr("status 3"), HasSubstr("no licence")));
  write_file(folder / "mended", "");
  call({"run", "study.yaml", "--realizations", "4"});
  EXPECT_EQ(read_file(folder / "calls"), "0\n1\n2\n3\n1\n2\n");
  EXPECT_THAT(read_file(folder / "out/hooks/own.csv"),
              testing::StartsWith("realization,lines,'=key,none,low\n0,583,\"'=1+0, \"\"x\"\"\",,-1\n1,"));
  EXPECT_EQ(std::distance(fs::directory_iterator(folder / "out/hooks"), {}), 2);
}

TEST_F(Stages, AHookMayBeAnMpiProgram) {
  add_hook(fmt::format("{0} info out --json && {1} -n 2 {0} info out --json", CYCLOTHEM_PROGRAM, CYCLOTHEM_LAUNCHER));
  call({"run", "study.yaml", "--realizations", "1"});
  call({"run", "study.yaml", "--realizations", "2"}, 0, 2);
  EXPECT_THAT(read_file(folder / "out/hooks/own.csv"), AllOf(HasSubstr("\n0,1,1,"), HasSubstr("\n1,2,2,")));
}

TEST_F(Stages, AStopEndsAHookAndKeepsTheOthersResults) {
  add_hook("if [ $2 = 2 ]; then touch waiting; sleep 60; fi; echo '{\"done\": true}'");
  Process run(folder.path(), {"run", "study.yaml"});
  for (int n = 0; n < 3000 && !fs::exists(folder / "waiting"); ++n) pause(0.01);
  run.signal(SIGUSR1);
  EXPECT_EQ(run.wait().status, 75);
  EXPECT_EQ(read_file(folder / "out/hooks/own.csv"), "realization,done\n0,true\n1,true\n");
}

TEST_F(Stages, AnExportedImageRunsAsTheSameRealization) {
  call({"run", "study.yaml"});
  call({"export", "out", "--format", "gslib", "--select", "0,3-4", "--output", "files"}, 0, 2);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder / "files"), {}), 3);
  Words words = {"run",   "study.yaml", "--output",
                 "image", "--set",      "model={type: image, file: files/realization-00003.gslib}"};
  EXPECT_THAT(call(words, 2).err, HasSubstr("no position among the facies"));
  words.insert(words.end(), {"--realizations", "1"});
  call(words);
  const std::vector<std::uint8_t> all = stored(folder / "out");
  EXPECT_TRUE(std::ranges::equal(stored(folder / "image"), std::span(all).subspan(3 * 576UL, 576)));
  EXPECT_THAT(call({"export", "out", "--format", "vtk", "--select", "4-5", "--output", "none"}, 2).err,
              HasSubstr("no realization 5"));
  EXPECT_FALSE(fs::exists(folder / "none"));
}

TEST_F(Program, ChainsSurviveAKillAndServeTheRunOfAFittedStudy) {
  const std::string study = CYCLOTHEM_SOURCE_DIR "/config/sequence.yaml";
  const Words settings = {"--set", "fit={warmup: 50, iterations: 1200}", "--set", "realizations=2"};
  const auto with_settings = [&](Words words) {
    words.insert(words.end(), settings.begin(), settings.end());
    return words;
  };
  const Outcome fitted = call(with_settings({"fit", study, "--output", "fitted.yaml"}), 0, 2);
  EXPECT_THAT(fitted.err, HasSubstr("NOT CONVERGED"));
  EXPECT_THAT(fitted.out, AllOf(HasSubstr("presence of red"), HasSubstr("H01"), HasSubstr("logged beds")));
  EXPECT_THAT(call({"run", "fitted.yaml", "--output", "first"}).err, testing::Not(HasSubstr("running 4 chains")));

  Process run(folder.path(), with_settings({"run", study, "--output", "killed", "--checkpoint", "0.05"}));
  const auto saved = [&] {
    std::error_code absent;
    return std::distance(fs::directory_iterator(folder / "killed/checkpoints", absent), {});
  };
  for (int n = 0; n < 3000 && saved() < 3; ++n) pause(0.01);
  run.kill_all();
  EXPECT_THAT(call(with_settings({"run", study, "--output", "killed"}), 0, 3).err, HasSubstr("going on from"));
  EXPECT_EQ(stored(folder / "killed"), stored(folder / "first"));
  EXPECT_EQ(stored<float>(folder / "killed", "posterior/mu", "posterior.h5"),
            stored<float>(folder.path(), "posterior/mu", "fitted.posterior.h5"));
}

}  // namespace
}  // namespace cyclothem
