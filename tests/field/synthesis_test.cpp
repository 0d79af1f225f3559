#include "field/gaussian_field.hpp"
#include "field/spectral/planes.hpp"
#include "field/spectral/vertical_basis.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// The plain twin of Planes: one plane at one cell, as a sum over its harmonics and over the noise of its short waves.
double plain_sum(const Planes& planes, const RandomStream& stream, Index view, const Grid& grid, const Column& cell) {
  const Harmonics& harmonics = planes.harmonics();
  const auto phase = [&](int axis, Index n) {
    return harmonics.frequencies(axis)[n] *
           static_cast<double>(2 * (axis == 0 ? cell.i : cell.j) + 1 - grid.cells[axis]) / 2;
  };
  const auto wave = [&](int axis, Index n, Index count) {
    return n < count / 2 ? std::cos(phase(axis, n)) : std::sin(phase(axis, n - count / 2));
  };
  std::vector<float> noise(harmonics.noise_size());
  stream.normals(noise);
  Matrix<float> amplitudes;
  harmonics.amplitudes(noise, view, amplitudes);
  double sum = 0;
  for (Index row = 0; row < amplitudes.rows(); ++row) {
    const double along_y = wave(1, row, amplitudes.rows());
    for (Index column = 0; column < amplitudes.columns(); ++column)
      sum += amplitudes(row, column) * along_y * wave(0, column, amplitudes.columns());
  }
  const ShortWaves* waves = planes.short_waves();
  if (waves == nullptr) return sum;
  constexpr Index reach = ShortWaves::most_reach;
  noise.resize(waves->frequencies().count);
  for (Index part = 0; part < 2 * harmonics.sources(); ++part) {
    for (Index lag = -reach; lag <= reach; ++lag) {
      stream.child(part).child(cell.j + reach - lag).normals(noise);
      for (Index n = 0; n < std::ssize(noise); ++n) {
        const std::complex<double> term = std::complex<double>(waves->weight(part / 2, view, lag, n)) *
                                          std::polar(1.0, phase(0, waves->frequencies().first + n));
        sum += noise[n] * (part % 2 == 0 ? term.real() : term.imag());
      }
    }
  }
  return sum;
}

TEST(FourierRows, AgreeWithThePlainSumAtAnyLength) {
  for (const Index cells : {1, 2, 37, 150, 310, 311, 630, 1000}) {
    std::vector<double> frequencies = {0, pi};
    for (int n = 0; n < 100; ++n) frequencies.push_back(pi * square(RandomStream(cells).uniform(n)));
    const Index count = std::ssize(frequencies);
    Matrix<float> factors(19, std::max(2 * count, cells));
    RandomStream(cells).normals(factors.values());
    Matrix<float> sums = factors;
    FourierRows(frequencies, cells).evaluate(sums.view());
    double worst = 0;
    for (Index n = 0; n < sums.rows() * cells; ++n) {
      const double from_middle = static_cast<double>(2 * (n % cells) + 1 - cells) / 2;
      double sum = 0;
      for (Index f = 0; f < count; ++f)
        sum += factors(n / cells, f) * std::cos(frequencies[f] * from_middle) +
               factors(n / cells, count + f) * std::sin(frequencies[f] * from_middle);
      worst = std::max(worst, std::abs(sums(n / cells, n % cells) - sum));
    }
    EXPECT_LT(worst / std::sqrt(count), 2e-5) << cells;
  }
}

TEST(Planes, AgreeWithThePlainSumOnEveryTileAndAtWells) {
  // In one band of rows and in several; with strips finished whole and by tile; with short waves and without.
  for (const auto& [nx, ny] :
       std::vector<std::array<Index, 2>>{{135, 50}, {99, 51}, {30, 130}, {135, 130}, {135, 250}, {134, 260}}) {
    const Grid grid{{nx, ny, 1}, {}, {10, 10, 1}};
    Planes planes(LatticeSpectrum({{CorrelationType::exponential}, {}, {80, 40, 1}, 0.5}, grid,
                                  std::vector<Shift>{{0, 0}, {13, -4}}),
                  grid);
    EXPECT_EQ(planes.short_waves() != nullptr, ny > 200);
    const RandomStream stream(5);
    planes.draw(stream, 3);
    const std::vector<Column> wells = {{3, 0}, {nx - 1, 0}, {nx / 2, 17}, {1, ny - 1}};
    Matrix<double> at_wells;
    planes.at_columns(wells, at_wells);
    for (Index w = 0; w < 4; ++w)
      EXPECT_NEAR(at_wells(2, 4 + w), plain_sum(planes, stream.child(2), 1, grid, wells[w]), 2e-5);
    const Tiling tiling(grid);
    for (Index n = tiling.count() - 1; n >= 0; --n) {
      Matrix<float> values;
      planes.on_tile(tiling[n], 1, values);
      for (const Index offset : {Index{0}, Index{77}, tiling[n].columns() - 1})
        EXPECT_NEAR(values(2, offset), plain_sum(planes, stream.child(2), 1, grid, tiling[n].column(offset)), 2e-5);
    }
  }
}

TEST(ParallelPlanes, GiveTheSameBitsAtWellsHoweverTheyAreSharedOut) {
  const Grid grid{{40, 250, 1}, {}, {10, 10, 1}};
  Planes planes(LatticeSpectrum({{CorrelationType::exponential}, {}, {80, 40, 1}, 0.5}, grid,
                                std::vector<Shift>{{0, 0}, {13, -4}}),
                grid);
  const std::vector<Column> wells = {{3, 0}, {20, 17}, {1, 249}};
  for (const Index count : {1, 5}) {
    planes.draw(RandomStream(5), count);
    Matrix<double> shared;
    Matrix<double> alone;
    planes.at_columns(wells, shared, Communicator(MPI_COMM_WORLD));
    planes.at_columns(wells, alone);
    EXPECT_TRUE(std::ranges::equal(shared.values(), alone.values())) << count;
    EXPECT_NE(shared(count - 1, 5), 0);
  }
}

/// From view 0 to a view so many cells on, by the long waves' masses and the short ones' weights.
double covariance_with_short_waves(const Planes& planes, Index view, const Column& lag) {
  const Harmonics& harmonics = planes.harmonics();
  const ShortWaves& waves = *planes.short_waves();
  const Index rows = std::ssize(harmonics.frequencies(1));
  std::complex<double> sum;
  for (Index i = 0; i < waves.frequencies().end(); ++i) {
    std::complex<double> along_y;
    for (Index row = 0; row < 2 * rows && i < waves.frequencies().first; ++row) {
      along_y +=
          harmonics.factor(0, view, row, i) * harmonics.factor(0, 0, row, i) *
          std::polar(1.0, harmonics.frequencies(1)[row % rows] * static_cast<double>(row < rows ? lag.j : -lag.j));
    }
    for (Index back = -ShortWaves::most_reach; back <= ShortWaves::most_reach && waves.frequencies().holds(i); ++back)
      along_y += waves.weight(0, view, back + lag.j, i - waves.frequencies().first) *
                 std::conj(waves.weight(0, 0, back, i - waves.frequencies().first));
    sum += along_y * std::polar(1.0, harmonics.frequencies(0)[i] * static_cast<double>(lag.i));
  }
  return sum.real();
}

TEST(ShortWaves, KeepTheCovarianceOnAWideGrid) {
  const Grid grid{{60, 280, 1}};
  int used = 0;
  for (const CorrelationFunction shape : {CorrelationFunction{CorrelationType::gaussian},
                                          {CorrelationType::exponential},
                                          {CorrelationType::spherical},
                                          {CorrelationType::matern, 1.5}}) {
    for (const auto& [scale, angle] : {std::pair(3.0, 0.0), std::pair(6.0, 0.6), std::pair(50.0, -1.0)}) {
      const Structure structure{shape, {}, {scale, 0.5 * scale, 1}, angle};
      const Planes planes(LatticeSpectrum(structure, grid, std::vector<Shift>{{0, 0}, {1.5, -2.25}}), grid);
      if (planes.short_waves() == nullptr) continue;
      ++used;
      for (const Index i : {0, 1, -3, 8, 40}) {
        for (const Index j : {0, 1, 2, 4, 7, 12, 20, 33, 49, 90, 250}) {
          const std::array lag = {static_cast<double>(i), static_cast<double>(j)};
          EXPECT_NEAR(covariance_with_short_waves(planes, 0, {i, j}), structure.lateral_at(lag[0], lag[1]), 1.5e-3);
          EXPECT_NEAR(covariance_with_short_waves(planes, 1, {i, j}), structure.lateral_at(lag[0] + 1.5, lag[1] - 2.25),
                      1.5e-3);
        }
      }
    }
  }
  EXPECT_GE(used, 8);
}

/// A field is linear in its noise, so its covariance is a sum over the responses to each noise value alone.
void expect_exact_covariance(const Structure& structure, const Grid& grid, const std::vector<Shift>& views) {
  const Harmonics harmonics(LatticeSpectrum(structure, grid, views));
  EXPECT_LE(harmonics.misfit(), 1);
  const std::vector<Column> cells = {
      {0, 0}, {1, 0}, {0, grid.ny() / 2}, {grid.nx() / 3, 0}, {grid.nx() - 1, grid.ny() - 1}};
  const Index points = std::ssize(cells) * std::ssize(views);
  Eigen::MatrixXd responses(points, harmonics.noise_size());
  Matrix<float> amplitudes;
  const Index fx = std::ssize(harmonics.frequencies(0));
  const Index fy = std::ssize(harmonics.frequencies(1));
  // Each frequency pair answers to its own noise only, so one kind of noise can be set for all pairs at once.
  for (Index kind = 0; kind < harmonics.noise_size() / (fx * fy); ++kind) {
    std::vector<float> noise(harmonics.noise_size());
    for (Index row = 0; row < fy; ++row) std::fill_n(&noise[((kind / 4 * fy + row) * 4 + kind % 4) * fx], fx, 1.0F);
    for (Index p = 0; p < points; ++p) {
      harmonics.amplitudes(noise, p / std::ssize(cells), amplitudes);
      for (Index pair = 0; pair < fx * fy; ++pair) {
        const Index i = pair % fx;
        const Index j = pair / fx;
        const double x = harmonics.frequencies(0)[i] * static_cast<double>(cells[p % cells.size()].i);
        const double y = harmonics.frequencies(1)[j] * static_cast<double>(cells[p % cells.size()].j);
        responses(p, kind * fx * fy + pair) =
            std::cos(y) * (amplitudes(j, i) * std::cos(x) + amplitudes(j, fx + i) * std::sin(x)) +
            std::sin(y) * (amplitudes(fy + j, i) * std::cos(x) + amplitudes(fy + j, fx + i) * std::sin(x));
      }
    }
  }
  const auto place = [&](Index p, int axis) {
    const Column& cell = cells[p % cells.size()];
    return static_cast<double>(axis == 0 ? cell.i : cell.j) * grid.spacing[axis] + views[p / cells.size()][axis];
  };
  for (Index a = 0; a < points; ++a) {
    for (Index b = 0; b <= a; ++b) {
      EXPECT_NEAR(responses.row(a).dot(responses.row(b)),
                  structure.lateral_at(place(b, 0) - place(a, 0), place(b, 1) - place(a, 1)), 1.5e-3)
          << a << ", " << b;
    }
  }
}

TEST(Harmonics, HaveTheCovarianceOfEveryShapeAtAnyScaleAndShift) {
  for (const CorrelationFunction shape : {CorrelationFunction{CorrelationType::gaussian},
                                          {CorrelationType::exponential},
                                          {CorrelationType::stable, 0.7},
                                          {CorrelationType::stable, 1.9},
                                          {CorrelationType::matern, 0.3},
                                          {CorrelationType::matern, 1.7},
                                          {CorrelationType::spherical},
                                          {CorrelationType::cubic}}) {
    for (const double scale : {4.0, 60.0, 700.0, 1e5}) {
      SCOPED_TRACE(testing::Message() << correlation_names[static_cast<int>(shape.type)] << " " << shape.parameter
                                      << " at " << scale);
      const Structure structure{shape, {}, {scale, 0.4 * scale, 1}, 0.6};
      expect_exact_covariance(structure, {{24, 17, 1}, {}, {10, 8, 1}}, {{0, 0}, {14, -3}, {-50, 16}});
      expect_exact_covariance(structure, {{40, 1, 1}, {}, {10, 8, 1}}, {{0, 0}, {2, 24}});
    }
  }
}

TEST(Harmonics, CostNoMoreForAShiftFarPastTheRange) {
  const Structure structure{{CorrelationType::exponential}, {}, {20, 20, 1}};
  const Grid grid{{20, 20, 1}, {}, {10, 10, 1}};
  expect_exact_covariance(structure, grid, {{0, 0}, {1e9 + 3, 0}});
  EXPECT_LT(LatticeSpectrum(structure, grid, std::vector<Shift>{{0, 0}, {1e9, 0}}).frequency_count(0), 60);
}

TEST(VerticalBasis, ReproducesTheCovarianceOnShortAndTallGrids) {
  for (const Index levels : {1, 90, 1500}) {
    for (const CorrelationType type :
         {CorrelationType::gaussian, CorrelationType::exponential, CorrelationType::cubic}) {
      const Structure structure{{}, {type}, {1, 1, 0.8}, 0, 5};
      const VerticalBasis basis(structure, {{1, 1, levels}, {}, {1, 1, 0.1}}, std::array{0.0, -0.23});
      Matrix<double> spike(levels, 1);
      spike(levels / 2, 0) = 1;
      Matrix<double> modes(basis.modes(), 1);
      basis.project(0, 1, spike.view(), modes.view());
      basis.expand(1, 1, modes.view(), spike.view(), false);
      for (Index k = 0, lag = -(levels / 2); k < levels; ++k, ++lag) {
        ASSERT_NEAR(spike(k, 0), structure.vertical_at(0.1 * static_cast<double>(lag) - 0.23), 1e-6) << levels;
      }
    }
  }
}

TEST(CorrelationFunction, FollowsItsFormula) {
  EXPECT_NEAR((CorrelationFunction{CorrelationType::matern, 1})(2), 2 * 0.13986588, 1e-7);  // 2 K1(2), from tables.
  EXPECT_NEAR((CorrelationFunction{CorrelationType::matern, 1.5 + 1e-9})(0.7),
              (CorrelationFunction{CorrelationType::matern, 1.5})(0.7), 1e-8);
  EXPECT_NEAR((CorrelationFunction{CorrelationType::cubic})(0.5), 1 - 7.0 / 4 + 35.0 / 32 - 7.0 / 64 + 3.0 / 512,
              1e-15);
  EXPECT_NEAR((CorrelationFunction{CorrelationType::spherical})(0.5), 5.0 / 16, 1e-15);
  const Covariance north = make_covariance({{{CorrelationType::exponential}, {}, {90, 30, 2}, true, 0, true}});
  EXPECT_NEAR(covariance_at(north, {0, 90, 0}), 0.05, 1e-12);
  EXPECT_NEAR(covariance_at(north, {30, 0, 0}), 0.05, 1e-12);
  EXPECT_NEAR(covariance_at(north, {0, 0, 2}), 0.05, 1e-12);
  EXPECT_NEAR(covariance_at(make_covariance({{{}, {}, {10, 1, 1}, false, 45}}), {5, 5, 0}), std::exp(-0.5), 1e-12);
}

// A thousand random harmonics would leave 0.02 here, which shows as stripes.
TEST(GaussianField, OneRoughRealizationIsUncorrelatedFarPastItsRange) {
  const Grid grid{{96, 96, 64}};
  LatentModel model;
  model.add_field({{{CorrelationType::exponential}, {CorrelationType::exponential}, {2, 2, 0.5}}});
  GaussianField fields(model, grid);
  Log log;
  fields.prepare(log);
  const FieldState state = fields.draw({}, RandomStream(2));
  std::vector<Mean> far(40);
  const Tiling tiling(grid);
  for (Index n = 0; n < tiling.count(); ++n) {
    std::vector<float> values(tiling[n].columns() * grid.nz());
    fields.evaluate(state, tiling[n], values);
    for (std::size_t cell = 0; cell < values.size(); ++cell) {
      for (std::size_t lag = 0; lag < far.size() && cell % 96 < 36; ++lag)
        far[lag].add(values[cell] * values[cell + 20 + lag]);
    }
  }
  Mean squares;
  for (const Mean& correlation : far) squares.add(square(correlation.value()));
  EXPECT_LT(std::sqrt(squares.value()), 0.01);
}

}  // namespace
}  // namespace cyclothem
