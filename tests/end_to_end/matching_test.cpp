#include <algorithm>
#include <cmath>
#include <list>

#include "end_to_end/program.hpp"

namespace cyclothem {
namespace {

/// The sample study, on a grid of three tiles and with its fields saved.
struct Matching : Program {
  static constexpr std::size_t columns = std::size_t{6} * 50;
  static constexpr std::size_t cells = 12 * columns;

  Matching() { write_study(cyclic_study); }

  void write_study(const std::string& text) const {
    write_file(folder / "study.yaml", replaced(text, "[130, 50, 12]", "[6, 50, 12]") + "save: [latent]\n");
  }

  /// In double precision, unchunked, as a smoother's script would.
  void write_latent(const std::vector<float>& values, h5::Extent shape = {}) const {
    if (shape.empty()) shape = {values.size() / cells / fields, fields, 12, 50, 6};
    const h5::Handle file(H5Fcreate((folder / "given.h5").c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
    const h5::Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
    const h5::Handle latent(
        H5Dcreate2(file, "latent", H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    h5::check(H5Dwrite(latent, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  }

  /// Stores fields that are as smooth as drawn ones, but miss the wells.
  std::vector<float> write_upturned_latent() {
    call({"run", "study.yaml", "--output", "prior", "--realizations", "3", "--overwrite"});
    std::vector<float> values = stored<float>(folder / "prior", "latent");
    fields = values.size() / cells / 3;
    for (float& value : values) value = -value;
    write_latent(values);
    return values;
  }

  [[nodiscard]] std::vector<float> text_fields(const std::string& output) const {
    std::istringstream text(read_file(folder / output / "Z1.txt") + read_file(folder / output / "Z2.txt"));
    return {std::istream_iterator<float>(text), std::istream_iterator<float>()};
  }

  static Words realize(const std::string& format, const std::string& output, const Words& more = {}) {
    Words words = {"realize", "study.yaml", "--realization", "1", "--format", format, "--output", output};
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  std::size_t fields = 2;
};

TEST_F(Matching, CorrectsAlikeOnOneToThreeRanksAndInShards) {
  write_upturned_latent();
  const nlohmann::json alone = json({"run", "study.yaml", "--latent", "given.h5"});
  EXPECT_EQ(alone["realizations"], 3);
  for (const nlohmann::json& correction : alone["corrections"]) EXPECT_EQ(correction["missed_cells"], 18);
  for (const int ranks : {2, 3}) {
    const std::string output = std::to_string(ranks);
    EXPECT_EQ(json({"run", "study.yaml", "--latent", "given.h5", "--output", output, "--ranks-per-realization",
                    ranks == 2 ? "1" : "3"},
                   ranks)["corrections"],
              alone["corrections"]);
    EXPECT_TRUE(stored<float>(folder / output, "latent") == stored<float>(folder / "out", "latent"));
  }
  EXPECT_EQ(json({"run", "study.yaml", "--latent", "given.h5", "--output", "shards", "--shard", "1/2"}, 2)["made"], 1);
  EXPECT_EQ(json({"run", "study.yaml", "--latent", "given.h5", "--output", "shards"})["made"], 2);
  EXPECT_TRUE(stored(folder / "shards") == stored(folder / "out"));
}

// A run checks each realization against the logs, so its status shows that they hold.
TEST_F(Matching, CorrectsUnderEachKindOfRuleAndThenKeepsTheFields) {
  const std::string study = cyclic_study;
  const std::string fields_only = study.substr(0, study.find("  rule:"));
  const std::string tree = "  rule: {z1: [{z2: [a, b]}, {z2: [d, c]}]}\n";
  write_file(folder / "curve.csv", "z,a,b,c,d\n-3,0.1,0.2,0.3,0.4\n0,0.5,0.2,0.2,0.1\n");
  write_file(folder / "wells.csv",
             replaced(replaced(cyclic_wells, "facies\n", "facies,diagenesis\n"), ",a\n", ",a,cement\n"));
  const std::string overprinted =
      replaced(study, "  rule:", "    - covariance: {type: exponential, scale: [30, 30, 1]}\n  rule:") +
      "  diagenesis: {field: 3, high: {cement: {a: 0.3}}}\n";
  const std::string map =
      "  rule: {voronoi: [{at: [-1, -1], facies: a}, {at: [-1, 0.2], facies: a}, {at: [1, -1], facies: b}, "
      "{at: [1, 1], facies: c}, {at: [-1, 1.5], facies: d}, {at: [0, 0], facies: d}]}\n";
  const std::string trend = "  trend: {file: curve.csv}\n";
  const std::string drawn =
      study.substr(0, study.find("  fields:")) + "  fields: auto\n  rule: auto\n  trend: auto\nfit: {draws: 4}\n";
  const std::vector<std::string> studies = {overprinted, fields_only + tree + trend, fields_only + map,
                                            fields_only + map + trend, drawn};
  for (const std::string& text : studies) {
    SCOPED_TRACE(text);
    write_study(text);
    write_upturned_latent();
    const nlohmann::json first = json({"run", "study.yaml", "--latent", "given.h5", "--overwrite"});
    const nlohmann::json second =
        json({"run", "study.yaml", "--latent", "out/ensemble.h5", "--output", "again", "--overwrite"});
    for (int n = 0; n < 3; ++n) {
      EXPECT_GT(first["corrections"][n]["distance"], 0);
      EXPECT_EQ(second["corrections"][n]["distance"], 0);
    }
    EXPECT_TRUE(stored<float>(folder / "again", "latent") == stored<float>(folder / "out", "latent"));
    write_file(folder / "wells.csv", cyclic_wells);
  }
}

TEST_F(Matching, HoldsACertainChoiceOfFaciesButNotADoubtfulOne) {
  write_file(folder / "wells.csv",
             "well,x,y,z_top,z_base,facies,confidence\nW1,612005,5184005,0,-3,a|c,1\n"
             "W2,612005,5184495,0,-3,b,0.9\n");
  // Both fields are high, which is c, but for the first well's column, which is in d.
  std::vector<float> values(2 * cells, 2.0F);
  for (std::size_t k = 0; k < 12; ++k) values[cells + k * columns] = -1.0F;
  write_latent(values);
  EXPECT_EQ(json({"run", "study.yaml", "--latent", "given.h5"})["corrections"][0]["missed_cells"], 12);
  const std::vector<std::uint8_t> facies = stored(folder / "out");
  for (std::size_t k = 0; k < 12; ++k) {
    EXPECT_EQ(facies[k * columns], 2);
    EXPECT_EQ(facies[(k + 1) * columns - 6], 2);
  }
}

TEST_F(Matching, TiesTheFolderToItsFieldsAndServesItWithoutThem) {
  std::vector<float> values = write_upturned_latent();
  EXPECT_THAT(call({"run", "study.yaml", "--latent", "given.h5"}).out, HasSubstr("missed 54 logged cells in 3 of 3"));
  EXPECT_THAT(call({"run", "study.yaml"}, 2).err, HasSubstr("Give that file again"));
  EXPECT_THAT(call({"run", "study.yaml", "--latent", "out/ensemble.h5", "--overwrite"}, 2).err,
              HasSubstr("would replace"));
  values.back() = std::nextafter(values.back(), 9.0F);
  write_latent(values);
  EXPECT_THAT(call({"run", "study.yaml", "--latent", "given.h5"}, 2).err,
              HasSubstr("the fields from --latent changed"));
  fs::remove(folder / "given.h5");
  call({"info", "out", "--verify"});
  call({"report", "out"});
}

TEST_F(Matching, WarnsOfFieldsThatHadToMoveTooFar) {
  std::vector<float> values = write_upturned_latent();
  for (std::size_t n = 2 * cells; n < 4 * cells; ++n) values[n] *= 10;
  write_latent(values);
  EXPECT_THAT(call({"run", "study.yaml", "--latent", "given.h5"}, 0, 2).err,
              HasSubstr("implausible under the prior in 1 realization (1)"));
}

TEST_F(Matching, RefusesBadFieldsByNameAndWritesNothing) {
  const auto refused = [&](const Words& words, const std::string& clue, int ranks = 1) {
    EXPECT_THAT(call(words, 2, ranks).err, HasSubstr(clue));
    EXPECT_FALSE(fs::exists(folder / "out"));
  };
  const Words run = {"run", "study.yaml", "--latent", "given.h5"};
  refused(run, "given.h5: cannot read the file");
  std::vector<float> values(4 * cells);
  write_latent(values, {2, 2, 12, 6, 50});
  refused(run, "given.h5: /latent has the shape [2, 2, 12, 6, 50]");
  write_latent(values, {4, 1, 12, 50, 6});
  refused(run, "= [any, 2, 12, 50, 6]");
  values.back() = std::nanf("");
  write_latent(values);
  refused(run, "given.h5: /latent[1, 1] is NaN in the cell [z, y, x] = [11, 49, 5]", 2);
  call({"run", "study.yaml", "--latent", "given.h5", "--output", "lower", "--set", "grid.top=-0.25"});

  call(realize("gslib", "in"));
  const std::string text = read_file(folder / "in/Z2.txt");
  const std::string rest = text.substr(text.find('\n'));
  const Words again = realize("gslib", "out", {"--latent", "in"});
  for (const auto& [first, clue] : {std::pair("", "Z2.txt: the file has 3599 values"),
                                    {"-999", "Z2.txt: the field is -999"},
                                    {"nan", "is NaN in the cell [z, y, x] = [0, 0, 0]"},
                                    {"\n1,5", "Z2.txt:2: expected a number"}}) {
    write_file(folder / "in/Z2.txt", first + rest);
    refused(again, clue);
  }
  write_file(folder / "in/Z3.txt", text);
  refused(again, "Z3.txt: this is a field too many");
  refused(realize("eclipse", "out", {"--latent", "in"}), "Z1.grdecl: cannot read");
  const std::string surfaces = CYCLOTHEM_SOURCE_DIR "/config/surfaces-wells.yaml";
  refused({"run", surfaces, "--latent", "given.h5", "--output", "out"}, "surfaces has no latent Gaussian fields");
}

TEST_F(Matching, RealizesWhatARunAndAnExportDoAndReadsItsFieldsBack) {
  call({"run", "study.yaml"});
  const std::vector<float> all = stored<float>(folder / "out", "latent");
  const std::vector<float> expected(all.begin() + 2 * cells, all.begin() + 4 * cells);
  for (const std::string format : {"gslib", "grdecl"}) {
    const std::string file = "realization-00001." + format;
    call({"export", "out", "--format", format, "--select", "1", "--output", "exported"});
    call(realize(format, "first"), 0, format == "gslib" ? 1 : 2);
    EXPECT_THAT(call(realize(format, "again", {"--latent", "first", "--set", "seed=8"})).out,
                HasSubstr("kept as they are"));
    for (const char* output : {"first", "again"})
      EXPECT_TRUE(read_file(folder / output / file) == read_file(folder / "exported" / file));
  }
  EXPECT_TRUE(text_fields("first") == expected);
  EXPECT_TRUE(text_fields("again") == expected);
  std::istringstream keyword(read_file(folder / "again/Z2.grdecl"));
  std::string name;
  float top_corner = 0;
  keyword >> name >> top_corner;
  EXPECT_EQ(name, "Z2");
  EXPECT_EQ(top_corner, expected[2 * cells - columns]);
}

TEST_F(Matching, FitsOnceForCallsSideBySideAndAnewForOtherWells) {
  write_study(replaced(cyclic_study, "[30, 40, 0.8]", "auto"));
  std::list<Process> calls;
  for (int n = 0; n < 4; ++n) calls.emplace_back(folder.path(), realize("vtk", std::to_string(n)));
  const auto fits = [](const Outcome& outcome) { return outcome.err.find("fitting") != std::string::npos; };
  EXPECT_EQ(std::ranges::count_if(calls, [&](Process& one) { return fits(one.wait()); }), 1);
  EXPECT_FALSE(fits(call(realize("vtk", "later"))));
  EXPECT_FALSE(fs::exists(folder / "out"));
  call({"run", "study.yaml", "--output", "whole", "--realizations", "2"});
  const std::vector<float> all = stored<float>(folder / "whole", "latent");
  for (const char* output : {"0", "1", "2", "3", "later"})
    EXPECT_TRUE(text_fields(output) == std::vector(all.begin() + 2 * cells, all.end()));
  write_file(folder / "wells.csv", replaced(cyclic_wells, "-2.5,d", "-2.5,a"));
  EXPECT_TRUE(fits(call(realize("vtk", "other"))));
}

}  // namespace
}  // namespace cyclothem
