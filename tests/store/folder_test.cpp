#include "commands/analyze.hpp"
#include "commands/info.hpp"
#include "commands/run/run.hpp"
#include "store/output_folder.hpp"
#include "store/part_writer.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// A finished small run.
struct Folder : testing::Test {
  Folder() {
    run();
    whole = stored(paths.root);
  }

  std::unique_ptr<Project> load() { return study.load({"grid.cells=[40, 30, 12]"}); }
  RunResult run(const RunOptions& options = {}) { return run_study(*load(), options, Communicator(), study.log); }

  /// Leaves the folder as a killed run would: with one part, and no ensemble.
  fs::path leave_a_part() {
    fs::remove(paths.ensemble());
    fs::create_directories(paths.parts());
    const auto project = load();
    const Layout layout{project->setting.frame, project->model->variables(), read_manifest(paths).identity()};
    Realizer realizer(*project, Communicator(), study.log);
    fs::path path = new_part_path(paths, 0);
    PartWriter writer(path, layout, Communicator());
    for (const int number : {0, 3}) {
      realizer.realize(number, [&](const TileValues* values) { writer.write(values); });
      writer.finish(number);
    }
    writer.commit();
    return path;
  }

  Case study;
  const FolderPaths paths{study.folder / "out"};
  std::vector<std::uint8_t> whole;
};

TEST_F(Folder, GoesOnFromItsPartsAndClearsDeadDrafts) {
  leave_a_part();
  write_file(new_part_path(paths, 1).string() + ".draft", "half a file");
  EXPECT_EQ(describe_folder(paths.root, true).finished, 2);
  EXPECT_EQ(run().made, 3);
  EXPECT_EQ(stored(paths.root), whole);
  EXPECT_FALSE(fs::exists(paths.parts()));
}

TEST_F(Folder, MakesATruncatedPartAgain) {
  const fs::path part = leave_a_part();
  fs::resize_file(part, fs::file_size(part) - 10);
  EXPECT_THAT(describe_folder(paths.root, false).damage, ElementsAre(HasSubstr(part.filename().string())));
  EXPECT_EQ(run().made, 5);
  EXPECT_EQ(stored(paths.root), whole);
  EXPECT_THAT(describe_folder(paths.root, true).damage, IsEmpty());
}

TEST_F(Folder, NeverReadsADamagedPartAsData) {
  const fs::path part = leave_a_part();
  const std::string sound = read_file(part);
  int noticed = 0;
  for (std::size_t at = 0; at + 8 < sound.size(); at += sound.size() / 40) {
    fs::remove(paths.ensemble());
    std::string bytes = sound;
    at % 2 == 0 ? bytes.replace(at, 8, 8, '\0') : bytes.replace(at, 1, 1, static_cast<char>(bytes[at] ^ 0x10));
    write_file(part, bytes);
    noticed += describe_folder(paths.root, true).damage.empty() ? 0 : 1;
    run();
    ASSERT_EQ(stored(paths.root), whole) << at;
  }
  EXPECT_GT(noticed, 10);
}

TEST_F(Folder, MendsTheOneRealizationThatTheEnsembleLost) {
  haddr_t address = 0;
  const h5::Extent corner = {2, 0, 0, 0};
  H5Dget_chunk_info_by_coord(h5::open_dataset(h5::open_file(paths.ensemble()), "facies"), corner.data(), nullptr,
                             &address, nullptr);
  write_file(paths.ensemble(), read_file(paths.ensemble()).replace(address + 20, 2, "??"));
  EXPECT_THAT(describe_folder(paths.root, true).damage, ElementsAre(HasSubstr("realization 2")));
  EXPECT_THAT([&] { analyze_folder(paths.root, {}, Communicator(), study.log); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("damaged")));
  EXPECT_EQ(run().made, 1);
  EXPECT_EQ(stored(paths.root), whole);
}

TEST_F(Folder, IgnoresAnotherStudysPart) {
  const std::string part = read_file(leave_a_part());
  const auto other = study.load({"grid.cells=[40, 30, 12]", "seed=8"});
  run_study(*other, {.overwrite = true}, Communicator(), study.log);
  write_file(new_part_path(paths, 0), part);
  EXPECT_THAT(describe_folder(paths.root, false).damage, ElementsAre(HasSubstr("another study")));
}

TEST_F(Folder, OverwritesOnlyWhatTheProgramWrote) {
  analyze_folder(paths.root, {}, Communicator(), study.log);
  const std::vector<fs::path> own = {paths.root / "notes.txt", paths.inputs() / "mine.csv",
                                     paths.parts() / "part-mine.h5"};
  for (const fs::path& path : own) write_file(path, "mine");
  EXPECT_EQ(run({.overwrite = true}).made, 5);
  for (const fs::path& path : own) EXPECT_EQ(read_file(path), "mine");
  EXPECT_FALSE(fs::exists(paths.statistics()));
  fs::remove(paths.manifest());
  EXPECT_THAT(refusal([&] { run({.overwrite = true}); }),
              HasSubstr("ensemble.h5: this file is not from a run in this folder"));
}

TEST_F(Folder, IsNotOverwrittenUnderARunAtWork) {
  const Lease other(paths.runs_at_work());
  EXPECT_THAT(refusal([&] { run({.overwrite = true}); }), HasSubstr("another run is at work"));
  EXPECT_EQ(stored(paths.root), whole);
}

TEST_F(Folder, GoesOnFromItsOwnCopyOfTheInputsAfterAMove) {
  const fs::path moved = study.folder / "moved elsewhere";
  fs::rename(paths.root, moved);
  fs::remove(study.folder / "wells.csv");
  for (const bool overwrite : {false, true}) {
    run_study(*load_project(moved / "inputs/study.yaml", {{"realizations=6", "--set"}}, Communicator(), study.log),
              {.overwrite = overwrite}, Communicator(), study.log);
    const std::vector<std::uint8_t> longer = stored(moved);
    ASSERT_EQ(longer.size(), whole.size() / 5 * 6);
    EXPECT_TRUE(std::equal(whole.begin(), whole.end(), longer.begin()));
  }
  write_file(moved / "inputs/wells.csv", replaced(cyclic_wells, "-2.5", "-3"));
  EXPECT_THAT(describe_folder(moved, true).damage, ElementsAre(HasSubstr("no longer the inputs")));
}

TEST_F(Folder, WarnsOfAnotherBuildAndRefusesALaterFormat) {
  Manifest manifest = read_manifest(paths);
  manifest.builds = {"cyclothem 0.0.1 on an abacus"};
  write_manifest(paths, manifest);
  run();
  EXPECT_THAT(study.log.warnings(), Contains(HasSubstr("begun by cyclothem 0.0.1 on an abacus")));
  manifest.version = format_version + 1;
  write_manifest(paths, manifest);
  EXPECT_THAT(refusal([&] { run(); }), HasSubstr("reads up to"));
}

TEST_F(Folder, RecordsWhichBuildDrewWhat) {
  const auto rename_build = [&](std::size_t position, const std::string& name) {
    Manifest manifest = read_manifest(paths);
    manifest.builds.at(position) = name;
    write_manifest(paths, manifest);
  };
  const auto extend = [&](const RunOptions& options) {
    run_study(*study.load({"grid.cells=[40, 30, 12]", "realizations=12"}), options, Communicator(), study.log);
  };
  rename_build(0, "the first");
  extend({.shard = 1, .shards = 2});
  rename_build(1, "the second");
  RunOptions stopped;
  stopped.control.most_seconds = 0;
  extend(stopped);
  rename_build(2, "the third, which meant to draw more than it did");
  extend({});
  EXPECT_THAT(describe_folder(paths.root, false).drawn_by, ElementsAre("0-4", "5,7,9,11", "6", "8,10"));
}

}  // namespace
}  // namespace cyclothem
