#include "field/clusters.hpp"

#include "field/dealt_blocks.hpp"
#include "field/gaussian_field.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// Four sites of three wells along x, of which the first two lie within each other's reach only through a shift. Two
/// linked fields are logged there, and a third is measured.
struct DistantSites {
  DistantSites() {
    const CorrelationFunction rough{CorrelationType::exponential};
    model.add_field({{{CorrelationType::cubic}, rough, {6, 6, 1}}});
    model.add_field({{rough, rough, {0.3, 0.3, 1}}}, {{0, -0.7, {5, 0, 0.1}}});
    model.add_field({{rough, rough, {9, 9, 2}}});
    for (const Index site : {0, 9, 30, 50}) {
      for (const Column& well : {Column{site, 0}, Column{site + 1, 2}, Column{site + 2, 1}}) {
        for (Index n = 0; n < 2 * grid.nz(); ++n) {
          const bool high = (n / 6 + well.i) % 2 == 0;
          logs.push_back({static_cast<int>(n % 2), well, n / 2, high ? Bounds{0.2, infinity} : Bounds{-infinity, 0.2}});
        }
      }
    }
    for (Index n = 0; n < 400; ++n)
      measured.push_back({2, {n % 53, n % 3}, n % 5, std::sin(static_cast<double>(n)), 0.1});
  }

  [[nodiscard]] std::vector<float> realize(GaussianField& field, const Conditioning& given, int number,
                                           const Communicator& group = Communicator()) const {
    std::vector<float> values(3 * grid.size());
    field.evaluate(field.draw(given, RandomStream(7).child(number), group), {0, 0, grid.nx(), grid.ny()}, values);
    return values;
  }

  const Grid grid{{53, 3, 5}, {}, {1, 1, 0.3}};
  LatentModel model;
  std::vector<BoundedValue> logs;
  std::vector<MeasuredValue> measured;
  Log log;
};

TEST(WellClusters, PartOnlyWhatIsUncorrelatedAndAreNeverTooSmall) {
  const DistantSites sites;
  const std::vector<Component> components = split_into_components(sites.model, sites.grid);
  const auto blocks = DataBlock::split({sites.logs}, components, 3);
  const auto sizes_for = [&](Index least_values) {
    std::vector<Index> sizes;
    for (const WellCluster& cluster : split_into_clusters(*blocks[0], components, sites.grid, least_values))
      sizes.push_back(cluster.data->layout().size());
    return sizes;
  };
  EXPECT_THAT(sizes_for(1), ElementsAre(60, 30, 30));
  EXPECT_THAT(sizes_for(31), ElementsAre(60, 60));
  EXPECT_THAT(sizes_for(61), IsEmpty());
}

TEST(WellClusters, TakeTheirSoftCellsAlong) {
  const DistantSites sites;
  const std::vector<Component> components = split_into_components(sites.model, sites.grid);
  DataBlock::Contents contents = DataBlock::split({sites.logs}, components, 3)[0]->contents();
  contents.soft = {{4}, {98}};
  const std::vector<WellCluster> clusters = split_into_clusters(DataBlock(contents), components, sites.grid, 1);
  const auto soft_in = [&](std::size_t n) { return clusters.at(n).data->contents().soft; };
  EXPECT_THAT(soft_in(0), ElementsAre(testing::Field(&SoftObservation::first, 4)));
  EXPECT_THAT(soft_in(1), IsEmpty());
  EXPECT_THAT(soft_in(2), ElementsAre(testing::Field(&SoftObservation::first, 8)));
}

TEST(WellClusters, HaveTheLawOfTheWholeBlockInEveryCell) {
  DistantSites sites;
  GaussianField field(sites.model, sites.grid);
  constexpr int draws = 400;
  const auto moments_with = [&](Index least_cluster, int first) {
    const Conditioning given =
        field.condition({sites.logs}, RandomStream(first), sites.log, Communicator(), {.least_cluster = least_cluster});
    std::vector<Mean> moments(2 * sites.grid.size());
    for (int number = first; number < first + draws; ++number) {
      const std::vector<float> values = sites.realize(field, given, number);
      for (std::size_t n = 0; n < moments.size(); ++n) moments[n].add(values[n]);
    }
    return moments;
  };
  const std::vector<Mean> whole = moments_with(1000, 0);
  const std::vector<Mean> apart = moments_with(1, draws);
  Mean spreads;
  for (std::size_t n = 0; n < whole.size(); ++n) {
    EXPECT_NEAR(apart[n].value(), whole[n].value(), 4.5 * std::hypot(apart[n].error(), whole[n].error())) << n;
    spreads.add(std::log(apart[n].variance() / whole[n].variance()));
  }
  EXPECT_NEAR(spreads.value(), 0, 0.05);
}

TEST(ParallelWellClusters, AndALargeKrigingSystemAreSpreadWithoutChangingABit) {
  DistantSites sites;
  const Communicator world(MPI_COMM_WORLD);
  const FieldObservations observations{sites.logs, sites.measured};
  const SamplerOptions options{.iterate_above = 0, .least_cluster = 1};
  const auto realize_on = [&](const Communicator& group) {
    GaussianField field(sites.model, sites.grid);
    const Conditioning given = field.condition(observations, RandomStream(1), sites.log, group, options);
    return std::tuple(sites.realize(field, given, 0, group), sites.realize(field, given, 1, group),
                      given.diagnostics().reflections, given.diagnostics().energy);
  };
  EXPECT_TRUE(realize_on(world) == realize_on(Communicator()));

  const std::vector<Component> components = split_into_components(sites.model, sites.grid);
  const DealtBlocks dealt(observations, components, 3, sites.grid, RandomStream(1), options, world);
  for (const std::size_t block : {0, 1}) EXPECT_EQ(dealt.is_spread(block), world.size() > 1);
}

}  // namespace
}  // namespace cyclothem
