#include "field/latent_fields.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// The plain twin of Planes: one plane at one cell, as a sum over its harmonics.
double plain_sum(const Harmonics& harmonics, const Matrix<float>& amplitudes, const Column& cell) {
  const auto wave = [&](int axis, Index n, Index position) {
    const std::vector<double>& frequencies = harmonics.frequencies(axis);
    const double angle = frequencies[n % std::ssize(frequencies)] * static_cast<double>(position);
    return n < std::ssize(frequencies) ? std::cos(angle) : std::sin(angle);
  };
  double sum = 0;
  for (Index row = 0; row < amplitudes.rows(); ++row) {
    const double along_y = wave(1, row, cell.j);
    for (Index column = 0; column < amplitudes.columns(); ++column)
      sum += amplitudes(row, column) * along_y * wave(0, column, cell.i);
  }
  return sum;
}

TEST(Planes, AgreeWithThePlainSumOnEveryTileAndAtWells) {
  for (const Index ny : {50, 130}) {  // In one band of rows, and in two.
    const Grid grid{{135, ny, 1}, {}, {10, 10, 1}};
    const LatticeSpectrum spectrum({{ShapeType::exponential}, {}, {80, 40, 1}, 0.5}, grid,
                                   std::vector<Shift>{{0, 0}, {13, -4}});
    Planes planes(spectrum, grid);
    const RandomStream stream(5);
    planes.draw(stream, 3);
    const std::vector<Column> wells = {{3, 0}, {134, 0}, {70, 27}, {1, ny - 1}};
    Matrix<double> at_wells;
    planes.at_columns(wells, at_wells);
    std::vector<float> noise(planes.harmonics().noise_size());
    stream.child(2).normals(noise);
    Matrix<float> amplitudes;
    planes.harmonics().amplitudes(noise, 1, amplitudes);
    for (Index w = 0; w < 4; ++w)
      EXPECT_NEAR(at_wells(2, 4 + w), plain_sum(planes.harmonics(), amplitudes, wells[w]), 2e-5);
    const Tiling tiling(grid);
    for (Index n = tiling.count() - 1; n >= 0; --n) {
      Matrix<float> values;
      planes.on_tile(tiling[n], 1, values);
      for (const Index offset : {Index{0}, Index{77}, tiling[n].columns() - 1}) {
        EXPECT_NEAR(values(2, offset), plain_sum(planes.harmonics(), amplitudes, tiling[n].column(offset)), 2e-5);
      }
    }
  }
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
  for (const Shape shape : {Shape{ShapeType::gaussian},
                            {ShapeType::exponential},
                            {ShapeType::stable, 0.7},
                            {ShapeType::stable, 1.9},
                            {ShapeType::matern, 0.3},
                            {ShapeType::matern, 1.7},
                            {ShapeType::spherical},
                            {ShapeType::cubic}}) {
    for (const double scale : {4.0, 60.0, 700.0, 1e5}) {
      SCOPED_TRACE(testing::Message() << shape_names[static_cast<int>(shape.type)] << " " << shape.parameter << " at "
                                      << scale);
      const Structure structure{shape, {}, {scale, 0.4 * scale, 1}, 0.6};
      expect_exact_covariance(structure, {{24, 17, 1}, {}, {10, 8, 1}}, {{0, 0}, {14, -3}, {-50, 16}});
      expect_exact_covariance(structure, {{40, 1, 1}, {}, {10, 8, 1}}, {{0, 0}, {2, 24}});
    }
  }
}

TEST(Harmonics, CostNoMoreForAShiftFarPastTheRange) {
  const Structure structure{{ShapeType::exponential}, {}, {20, 20, 1}};
  const Grid grid{{20, 20, 1}, {}, {10, 10, 1}};
  expect_exact_covariance(structure, grid, {{0, 0}, {1e9 + 3, 0}});
  EXPECT_LT(LatticeSpectrum(structure, grid, std::vector<Shift>{{0, 0}, {1e9, 0}}).frequencies(0, 0).size(), 60);
}

TEST(VerticalBasis, ReproducesTheCovarianceOnShortAndTallGrids) {
  for (const Index levels : {1, 90, 1500}) {
    for (const ShapeType type : {ShapeType::gaussian, ShapeType::exponential, ShapeType::cubic}) {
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

TEST(Shape, FollowsItsFormula) {
  EXPECT_NEAR((Shape{ShapeType::matern, 1})(2), 2 * 0.13986588, 1e-7);  // 2 K1(2), from tables.
  EXPECT_NEAR((Shape{ShapeType::matern, 1.5 + 1e-9})(0.7), (Shape{ShapeType::matern, 1.5})(0.7), 1e-8);
  EXPECT_NEAR((Shape{ShapeType::cubic})(0.5), 1 - 7.0 / 4 + 35.0 / 32 - 7.0 / 64 + 3.0 / 512, 1e-15);
  EXPECT_NEAR((Shape{ShapeType::spherical})(0.5), 5.0 / 16, 1e-15);
  const Covariance north = make_covariance({{{ShapeType::exponential}, {}, {90, 30, 2}, true, 0, true}});
  EXPECT_NEAR(covariance_at(north, {0, 90, 0}), 0.05, 1e-12);
  EXPECT_NEAR(covariance_at(north, {30, 0, 0}), 0.05, 1e-12);
  EXPECT_NEAR(covariance_at(north, {0, 0, 2}), 0.05, 1e-12);
  EXPECT_NEAR(covariance_at(make_covariance({{{}, {}, {10, 1, 1}, false, 45}}), {5, 5, 0}), std::exp(-0.5), 1e-12);
}

// A thousand random harmonics would leave 0.02 here, which shows as stripes.
TEST(LatentFields, OneRoughRealizationIsUncorrelatedFarPastItsRange) {
  const Grid grid{{96, 96, 64}};
  LatentModel model;
  model.add_field({{{ShapeType::exponential}, {ShapeType::exponential}, {2, 2, 0.5}}});
  LatentFields fields(model, grid);
  Log log;
  fields.prepare(log);
  fields.draw(RandomStream(2));
  std::vector<Mean> far(40);
  const Tiling tiling(grid);
  for (Index n = 0; n < tiling.count(); ++n) {
    std::vector<float> values(tiling[n].columns() * grid.nz());
    fields.fill(tiling[n], values);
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
