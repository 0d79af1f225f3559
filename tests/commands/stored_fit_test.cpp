#include <filesystem>
#include <string>

#include "commands/run/run.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// Counts the fits that a command announces.
class FitCounter : public Log {
 public:
  void note(const std::string& message) override { fits += message.starts_with("fitting") ? 1 : 0; }
  int fits = 0;
};

TEST(StoredFit, IsUsedAgainOnlyWhileEveryFileThatItDependsOnIsTheSame) {
  const Case study(
      "output: out\ngrid: {cells: [6, 1, 12], origin: [612000, 5184000, -3], spacing: [10, 10, 0.25], top: top.asc}\n"
      "facies: [a, b, c, d]\nwells: {file: wells.csv}\nfit: {chains: 1}\n"
      "model: {type: plurigaussian, fields: [{covariance: {type: exponential, scale: [30, 30, auto]}}],\n"
      "        rule: {z1: [a, b, c, d]}, trend: {file: curve.csv}}\n");
  const std::string top = "ncols 2\nnrows 1\nxllcorner 612000\nyllcorner 5183990\ncellsize 30\n1 1\n";
  const std::string curve = "z,a,b,c,d\n-3,.25,.25,.25,.25\n0,.25,.25,.25,.25\n";
  const auto fits_with = [&](const std::string& own_top, const std::string& own_curve) {
    write_file(study.folder / "top.asc", own_top);
    write_file(study.folder / "curve.csv", own_curve);
    FitCounter log;
    const auto project = load_project(study.folder / "study.yaml", {}, Communicator(), log);
    if (!std::filesystem::exists(study.folder / "out")) run_study(*project, {}, Communicator(), log);
    return log.fits;
  };
  EXPECT_EQ(fits_with(top, curve), 1);
  EXPECT_EQ(fits_with(top, curve), 0);
  EXPECT_EQ(fits_with(top, replaced(curve, "\n0,.25,.25", "\n0,.45,.05")), 1);
  EXPECT_EQ(fits_with(replaced(top, "1 1\n", "2 3\n"), curve), 1);
}

}  // namespace
}  // namespace cyclothem
