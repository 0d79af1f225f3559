#include <fmt/format.h>

#include <numeric>

#include "commands/analyze.hpp"
#include "linalg/cholesky.hpp"
#include "models/plurigaussian/power_diagram.hpp"
#include "models/plurigaussian/spec.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// a is one bent body, and b and c are two islands each.
const char* const ring_rule =
    "model.rule={voronoi: [{at: [1, 0.1], facies: a}, {at: [0.6, 0.9], facies: a}, {at: [0, 1.1], facies: b}, {at: "
    "[-0.8, 0.6], facies: c},"
    "{at: [-1, -0.1], facies: b}, {at: [-0.6, -0.7], facies: d}, {at: [0.1, -0.9], facies: d}, {at: [0.9, -0.8], "
    "facies: c}]}";

const char* const quadrants_rule =
    "model.rule={voronoi: [{at: [-1, -1], facies: a}, {at: [-1, 1], facies: b}, {at: [1, 1], facies: c}, {at: [1, -1], "
    "facies: d}]}";

TEST(VoronoiMap, KnowsItsEdgesAndIslands) {
  const auto project = Case().load({ring_rule, "model.proportions="});
  const VoronoiMap map(project->study.model.as<PlurigaussianSpec>().voronoi.value());
  const auto islands = [&](int facies) { return map.has_islands(only_facies(facies)); };
  EXPECT_THAT((std::array{islands(0), islands(1), islands(2), islands(3)}), ElementsAre(false, true, true, false));
  std::vector<float> z(4000);
  RandomStream(1).normals(z);
  std::vector<std::uint8_t> facies(2000);
  map.classify(z.data(), &z[2000], facies);
  for (std::size_t n = 0; n < 2000; ++n) {
    const LatentPair place = {z[n], z[2000 + n]};
    EXPECT_EQ(facies[n], map.nodes()[map.nearest(place)].facies);
    for (int node = 0; node < 8; ++node) {
      const bool within = std::ranges::all_of(map.edges(node),
                                              [&](const auto& edge) { return dot(edge.normal, place) <= edge.offset; });
      ASSERT_EQ(within, node == map.nearest(place));
    }
  }
}

TEST(VoronoiRule, OfFourQuadrantsHasTheStatisticsOfThatTree) {
  Case study;
  const std::vector<std::string> common = {"wells=", "model.fields.1.covariance.type=gaussian"};
  const auto statistics = [&](std::vector<std::string> settings) {
    settings.insert(settings.end(), common.begin(), common.end());
    return analyze_study(*study.load(settings), {2, {0.5}}, Communicator(), study.log).model.value();
  };
  const FaciesStatistics map = statistics({quadrants_rule, "model.proportions="});
  const auto project = study.load(common);
  const double alike =
      0.25 +
      std::asin(make_latent_model(project->study.model.as<PlurigaussianSpec>().fields).covariance(0, 1, {})) / (2 * pi);
  const std::string same = std::to_string(alike);
  const std::string other = std::to_string(0.5 - alike);
  const FaciesStatistics tree =
      statistics({"model.proportions={a: " + same + ", b: " + other + ", c: " + same + ", d: " + other + "}"});
  EXPECT_NEAR(map.proportions[0], alike, 5e-4);
  for (Index n = 0; n < 16; ++n) {
    EXPECT_NEAR(map.transiograms[0].values()[n], tree.transiograms[0].values()[n], 2e-3) << n;
    EXPECT_NEAR(map.transition_rates.values()[n], tree.transition_rates.values()[n], 5e-3) << n;
  }
}

TEST(VoronoiRule, ConditionalLawOnIslandsIsThatOfRejectionSampling) {
  Case study(cyclic_study, "well,x,y,z_top,z_base,facies\nA,5,5,0.75,0.25,b\nA,5,5,0.25,0,c\nB,25,5,0.5,0.25,a\n");
  const auto project = study.load(
      {ring_rule, "model.proportions=", "save=[latent]", "grid={cells: [3, 1, 4], spacing: [10, 10, 0.25]}"});
  const auto& spec = project->study.model.as<PlurigaussianSpec>();
  const VoronoiMap map(spec.voronoi.value());
  std::vector<Point> points;
  for (int k = 0; k < 4; ++k) {
    for (int i = 0; i < 3; ++i) points.push_back({10.0 * i, 0, 0.25 * k});
  }
  PlainGaussian plain(make_latent_model(spec.fields).correlation(points));
  std::vector<Mean> expected(96);  // Of each node in each cell, so that the islands count apart.
  for (int kept = 0; kept < 1500;) {
    const Eigen::VectorXd z = plain.draw();
    const auto node = [&](Index cell) { return map.nearest({z[2 * cell], z[2 * cell + 1]}); };
    const auto matches = [&](const LoggedCell& cell) {
      return map.nodes()[node(3 * cell.k + cell.column.i)].facies == cell.label.facies;
    };
    if (!std::ranges::all_of(project->setting.cells, matches)) continue;
    ++kept;
    for (Index n = 0; n < 96; ++n) expected[n].add(node(n / 8) == n % 8 ? 1 : 0);
  }
  std::vector<Mean> seen(96);
  for_realizations(*project, 1500, [&](TileValues& values) {
    const std::span<const float> z = values.numbers("latent");
    for (Index n = 0; n < 96; ++n) seen[n].add(map.nearest({z[n / 8], z[12 + n / 8]}) == n % 8 ? 1 : 0);
  });
  for (Index n = 0; n < 96; ++n)
    EXPECT_NEAR(seen[n].value(), expected[n].value(), 4.5 * std::hypot(seen[n].error(), expected[n].error()) + 2e-3)
        << n;
}

// The wells are too far apart to be alike. So many cells get the shortest warm-up, which alone misses the weights.
TEST(VoronoiRule, WeighsIslandsInManyWellsAsRejectionSamplingDoesInOne) {
  constexpr Index wells = 40;
  const std::array<int, 6> log = {3, 1, 1, 2, 2, 1};
  std::string table = "well,x,y,z_top,z_base,facies\n";
  for (Index n = 0; n < 6 * wells; ++n)
    table += fmt::format("W{0},{0}.5,0.5,{1},{2},{3}\n", n / 6, n % 6 + 1, n % 6, "abcd"[log[n % 6]]);
  Case study(cyclic_study, table);
  const auto project =
      study.load({ring_rule, "model.proportions=", "save=[latent]", "grid={cells: [40, 1, 6], spacing: [1, 1, 1]}",
                  "model.fields=[&f {covariance: {type: gaussian, scale: [0.1, 0.1, 2]}}, *f]"});
  const auto& spec = project->study.model.as<PlurigaussianSpec>();
  const VoronoiMap map(spec.voronoi.value());
  std::vector<Point> points(6);
  for (std::size_t k = 0; k < 6; ++k) points[k][2] = static_cast<double>(k);
  const Matrix<double> factor = cholesky_factor(make_latent_model(spec.fields).correlation(points));
  std::mt19937_64 engine(5);
  std::normal_distribution<double> normal;
  std::vector<Mean> expected(48);
  for (int kept = 0; kept < 2000;) {
    std::array<double, 12> noise{};
    std::array<int, 6> nodes{};
    Index k = 0;
    for (; k < 6; ++k) {
      LatentPair place{};
      for (Index n = 2 * k; n < 2 * k + 2; ++n) {
        noise[n] = normal(engine);
        place[n % 2] = std::inner_product(noise.begin(), noise.begin() + n + 1, &factor(n, 0), 0.0);
      }
      nodes[k] = map.nearest(place);
      if (map.nodes()[nodes[k]].facies != log[k]) break;
    }
    if (k < 6) continue;
    ++kept;
    for (Index n = 0; n < 48; ++n) expected[n].add(nodes[n / 8] == n % 8 ? 1 : 0);
  }
  std::vector<Mean> seen(48);
  for_realizations(*project, 30, [&](TileValues& values) {
    const std::span<const float> z = values.numbers("latent");
    for (Index n = 0; n < 48 * wells; ++n)
      seen[n / 8 / wells * 8 + n % 8].add(map.nearest({z[n / 8], z[6 * wells + n / 8]}) == n % 8 ? 1 : 0);
  });
  for (Index n = 0; n < 48; ++n)
    EXPECT_NEAR(seen[n].value(), expected[n].value(), 4 * std::hypot(seen[n].error(), expected[n].error()) + 2e-3) << n;
}

TEST(PowerDiagram, GivesAnyProportionsAndAPlaceInEachFacies) {
  std::vector<float> z(400'000);
  RandomStream(2).normals(z);
  const std::span<float> second = std::span(z).last(200'000);
  for (std::size_t n = 0; n < second.size(); ++n) second[n] = 0.8F * second[n] - 0.6F * z[n];
  std::vector<std::uint8_t> codes(second.size());
  for (const std::string& rule :
       {std::string(ring_rule), std::string(quadrants_rule), replaced(quadrants_rule, "[1, 1]", "[30, 30]")}) {
    const auto project = Case().load({rule, "model.proportions=", "wells="});
    const std::vector<VoronoiNode> nodes = project->study.model.as<PlurigaussianSpec>().voronoi.value();
    std::vector<double> weights;
    for (const std::array<double, 4> wanted :
         {std::array{0.1, 0.2, 0.3, 0.4}, {0.9, 0, 0.099, 0.001}, {0, 1, 0, 0}, {0.01, 0.01, 0.97, 0.01}}) {
      weights = solve_map_weights(nodes, -0.6, wanted, weights);
      const VoronoiMap map(nodes, weights);
      map.classify(z.data(), second.data(), codes);
      for (int facies = 0; facies < 4; ++facies) {
        EXPECT_NEAR(static_cast<double>(std::ranges::count(codes, facies)) / 200'000, wanted[facies],
                    4.5 * std::sqrt(wanted[facies] * (1 - wanted[facies]) / 200'000))
            << rule;
        EXPECT_EQ(map.facies_at(likeliest_places(map, -0.6, 4)[facies]) == facies, wanted[facies] > 0);
      }
    }
  }
}

// The trend forbids the logged d, and the overprint's field is linked to the map's.
TEST(VoronoiRule, FollowsATrendWithItsOverprintAndItsStatistics) {
  Case study(cyclic_study, "well,x,y,z_top,z_base,facies\nA,5,5,2,1,b\nA,5,5,1,0,d\n");
  write_file(study.folder / "curve.csv", "z,a,b,c,d\n0.5,0.6,0.3,0.1,0\n1.5,0,0.15,0.35,0.5\n");
  const auto project =
      study.load({ring_rule, "model.proportions=", "grid={cells: [100, 100, 2], spacing: [30, 30, 1]}",
                  "model.fields=[&f {covariance: {type: gaussian, scale: [30, 30, 2]}}, *f, {<<: *f, links: "
                  "[{field: 1, weight: 0.8}]}]",
                  "model.diagenesis={field: 3, high: {crust: {b: 0.3}}}",
                  "model.trend.file=" + (study.folder / "curve.csv").string()});
  std::array<Mean, 8> shares;
  std::array<Mean, 2> crust;
  Mean c_on_b;
  for_realizations(*project, 10, [&](TileValues& values) {
    const std::span<const std::uint8_t> facies = values.codes("facies");
    for (std::size_t n = 0; n < facies.size(); ++n) {
      for (std::size_t code = 0; code < 4; ++code) shares[n / 10'000 * 4 + code].add(facies[n] == code ? 1 : 0);
      if (facies[n] == 1) crust[n / 10'000].add(values.codes("diagenesis")[n]);
      if (facies[n] == 1 && n < 10'000) c_on_b.add(facies[n + 10'000] == 2 ? 1 : 0);
    }
  });
  const std::array wanted = {0.6, 0.3, 0.1, 0.0, 0.0, 0.15, 0.35, 0.5};
  for (std::size_t n = 0; n < 8; ++n) EXPECT_NEAR(shares[n].value(), wanted[n], 0.01) << n;
  for (const Mean& level : crust) EXPECT_NEAR(level.value(), 0.3, 0.02);
  EXPECT_NEAR(analyze_study(*project, {2, {1}}, Communicator(), study.log).model.value().transiograms[0](1, 2),
              c_on_b.value(), 0.02);
}

TEST(VoronoiRule, TakesAnOverprintOnAFurtherField) {
  Case study(cyclic_study, "well,x,y,z_top,z_base,facies,diagenesis\nA,5,5,0.75,0.25,b,crust\nA,5,5,0.25,0,b,none\n");
  const auto project =
      study.load({ring_rule, "model.proportions=", "grid={cells: [40, 40, 20], spacing: [30, 30, 0.25]}",
                  "model.fields=[&f {covariance: {type: exponential, scale: [30, 30, 1]}}, *f, {<<: *f, links: "
                  "[{field: 1, weight: 0.8}]}]",
                  "model.diagenesis={field: 3, high: {crust: {b: 0.3}}}"});
  Mean share;
  for_realizations(*project, 20, [&](TileValues& values) {
    share.add(static_cast<double>(std::ranges::count(values.codes("diagenesis"), 1)) /
              static_cast<double>(std::ranges::count(values.codes("facies"), 1)));
  });
  EXPECT_NEAR(share.value(), 0.3, 4.5 * share.error());
}

TEST(VoronoiRule, NamesDuplicateMissingAndThinCells) {
  Case study;
  const auto refused = [&](const std::string& from, const std::string& to) {
    return refusal([&] { study.load({replaced(quadrants_rule, from, to), "model.proportions="}); });
  };
  EXPECT_THAT(refused("[-1, 1]", "[-1, -1]"), HasSubstr("an earlier node of 'a' stands at the same place"));
  EXPECT_THAT(refused("facies: c", "facies: d"), HasSubstr("'c' has no node"));
  EXPECT_THAT(refused("[1, 1]", "[30, 30]"),
              HasSubstr("well W2: 'c' is logged, but its cells of the Voronoi rule are too thin"));
  EXPECT_THAT(refused("]}", ", {at: [1, -1], facies: d}]}"), HasSubstr("nothing was refused"));
  EXPECT_THAT(refusal([&] { study.load({quadrants_rule}); }), HasSubstr("fixes the proportions"));
}

}  // namespace
}  // namespace cyclothem
