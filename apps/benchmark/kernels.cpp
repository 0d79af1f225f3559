// The steps of one realization of config/platform.yaml, each on its own. benchmark.py reports them in yardsticks.

#include <benchmark/benchmark.h>

#include "field/latent_fields.hpp"
#include "models/plurigaussian/truncation.hpp"
#include "parallel/session.hpp"
#include "workflow/project.hpp"

namespace cyclothem {
namespace {

struct Platform {
  explicit Platform(bool conditional)
      : project(load_project(CYCLOTHEM_SOURCE_DIR "/config/platform.yaml", {}, Communicator(), log)),
        law(std::get<PlurigaussianSpec>(project->study.model), project->setting),
        truncation(law, project->setting),
        fields(law.latent, project->study.grid),
        tiling(project->study.grid),
        latent(2 * tiling.largest().columns() * project->study.grid.nz()) {
    if (conditional) fields.condition(truncation.bounds(), RandomStream());
    fields.prepare(log);
  }

  Log log;
  std::unique_ptr<Project> project;
  PlurigaussianLaw law;
  Truncation truncation;
  LatentFields fields;
  Tiling tiling;
  std::vector<float> latent;
};

void million_normals(benchmark::State& state) {
  std::vector<float> values(1'000'000);
  while (state.KeepRunning()) RandomStream(state.iterations()).normals(values);
}

void latent_fields(benchmark::State& state, bool conditional) {
  Platform platform(conditional);
  while (state.KeepRunning()) {
    platform.fields.draw(RandomStream(state.iterations()));
    for (Index n = 0; n < platform.tiling.count(); ++n) platform.fields.fill(platform.tiling[n], platform.latent);
  }
}

void draw_at_the_wells(benchmark::State& state) {
  const Platform platform(false);
  const std::vector<Component> components = split_into_components(platform.law.latent, platform.project->study.grid);
  const WellLaw law(components, platform.project->study.grid, platform.truncation.bounds());
  const TruncatedSampler sampler(law, {law.bounds()}, RandomStream());
  while (state.KeepRunning()) benchmark::DoNotOptimize(sampler.draw(RandomStream(state.iterations())));
}

void truncation(benchmark::State& state) {
  Platform platform(false);
  platform.fields.draw(RandomStream());
  platform.fields.fill(platform.tiling[0], platform.latent);
  std::vector<std::uint8_t> facies(platform.latent.size() / 2);
  while (state.KeepRunning()) {
    for (Index n = 0; n < platform.tiling.count(); ++n)
      platform.truncation.apply(platform.tiling[0], platform.latent, facies, {});
  }
}

BENCHMARK(million_normals);
BENCHMARK_CAPTURE(latent_fields, unconditional, false);
BENCHMARK_CAPTURE(latent_fields, conditional, true);
BENCHMARK(draw_at_the_wells);
BENCHMARK(truncation);

}  // namespace
}  // namespace cyclothem

int main(int argc, char** argv) {
  const cyclothem::Session session(argc, argv);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
