// The steps of one realization of config/platform.yaml, each on its own. benchmark.py reports them in yardsticks.

#include <benchmark/benchmark.h>
#include <dlfcn.h>

#include "commands/project/project.hpp"
#include "core/durable.hpp"
#include "field/data_block.hpp"
#include "field/gaussian_field.hpp"
#include "linalg/products.hpp"
#include "models/plurigaussian/truncation.hpp"
#include "parallel/session.hpp"
#include "store/checkpoints.hpp"
#include "store/reserved_chunk_file.hpp"

namespace {
double sgemm_operations = 0;
}  // namespace

/// Stands before the library's own, to count.
extern "C" void cblas_sgemm(int order, int turn_a, int turn_b, int m, int n, int k, float scale, const float* a,
                            int a_stride, const float* b, int b_stride, float keep, float* c, int c_stride) {
  static const auto real = reinterpret_cast<decltype(&cblas_sgemm)>(dlsym(RTLD_NEXT, "cblas_sgemm"));
  sgemm_operations += 2.0 * m * n * k;
  real(order, turn_a, turn_b, m, n, k, scale, a, a_stride, b, b_stride, keep, c, c_stride);
}

namespace cyclothem {
namespace {

struct Platform {
  explicit Platform(bool conditional)
      : project(load_project(CYCLOTHEM_SOURCE_DIR "/config/platform.yaml", {}, Communicator(), log)),
        law(project->study.model.as<PlurigaussianSpec>(), project->setting),
        truncation(law, project->setting),
        fields(law.latent, project->study.grid),
        tiling(project->study.grid),
        latent(2 * tiling.largest().columns() * project->study.grid.nz()) {
    if (conditional) wells = fields.condition({truncation.bounds()}, RandomStream(), log);
    fields.prepare(log);
  }

  Log log;
  std::unique_ptr<Project> project;
  PlurigaussianLaw law;
  Truncation truncation;
  GaussianField fields;
  Conditioning wells;
  Tiling tiling;
  std::vector<float> latent;
};

void report_operations(benchmark::State& state) {
  state.counters["flops"] = {std::exchange(sgemm_operations, 0), benchmark::Counter::kIsRate};
}

void peak_sgemm(benchmark::State& state) {
  const Matrix<float> factor(1536, 1536, 1);
  Matrix<float> product(1536, 1536);
  while (state.KeepRunning()) multiply(factor.view(), factor.view(), product.view());
  report_operations(state);
}

/// All that the root does alone for the ensemble file: here for 1,000 realizations of four tiles.
void index_1000_realizations(benchmark::State& state) {
  while (state.KeepRunning()) {
    const Draft draft(std::filesystem::temp_directory_path() / unique_name());
    ReservedChunkFile file(draft.path());
    h5::Handle facies =
        h5::create_dataset(file.handle(), "facies", H5T_NATIVE_UINT8, {1000, 91, 88, 100}, {1, 91, 22, 100});
    for (hsize_t n = 0; n < 4000; ++n) file.reserve(facies, {n / 4, 0, n % 4 * 22, 0}, 25'000);
  }
}

void million_normals(benchmark::State& state) {
  std::vector<float> values(1'000'000);
  while (state.KeepRunning()) RandomStream(state.iterations()).normals(values);
}

void latent_fields(benchmark::State& state, bool conditional) {
  Platform platform(conditional);
  sgemm_operations = 0;
  while (state.KeepRunning()) {
    const FieldState drawn = platform.fields.draw(platform.wells, RandomStream(state.iterations()));
    for (Index n = 0; n < platform.tiling.count(); ++n)
      platform.fields.evaluate(drawn, platform.tiling[n], platform.latent);
  }
  report_operations(state);
}

void draw_at_the_wells(benchmark::State& state) {
  const Platform platform(false);
  const std::vector<Component> components = split_into_components(platform.law.latent, platform.project->study.grid);
  const auto blocks = DataBlock::split({platform.truncation.bounds()}, components, 2);
  DataBlock& block = *blocks.front();
  block.prepare(components, platform.project->study.grid, RandomStream(), {});
  const PriorAtData prior({&components.front(), &components.back()}, platform.project->study.grid, block.layout());
  while (state.KeepRunning()) {
    const RandomStream stream(state.iterations());
    benchmark::DoNotOptimize(block.draw(stream, prior.draw(stream.child("field"))));
  }
}

void truncation(benchmark::State& state) {
  Platform platform(false);
  platform.fields.evaluate(platform.fields.draw({}, RandomStream()), platform.tiling[0], platform.latent);
  std::vector<std::uint8_t> facies(platform.latent.size() / 2);
  while (state.KeepRunning()) {
    for (Index n = 0; n < platform.tiling.count(); ++n)
      platform.truncation.apply(platform.tiling[0], platform.latent, facies, {});
  }
}

BENCHMARK(peak_sgemm);
BENCHMARK(index_1000_realizations);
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
