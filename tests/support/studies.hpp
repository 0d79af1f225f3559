#pragma once

#include <Eigen/Eigenvalues>
#include <random>

#include "commands/project/whole_realization.hpp"
#include "core/bounds.hpp"
#include "support/samples.hpp"
#include "support/scratch.hpp"

namespace cyclothem {

/// A study and its wells in a folder of their own.
struct Case {
  explicit Case(const std::string& study = cyclic_study, const std::string& wells = cyclic_wells) {
    write_file(folder / "study.yaml", study);
    write_file(folder / "wells.csv", wells);
  }

  std::unique_ptr<Project> load(const std::vector<std::string>& settings = {},
                                const Communicator& ranks = Communicator()) {
    std::vector<Override> overrides;
    overrides.reserve(settings.size());
    for (const std::string& setting : settings) overrides.push_back({setting, "--set"});
    return load_project(folder / "study.yaml", overrides, ranks, log);
  }

  Scratch folder;
  Log log;
};

/// Hands each of a project's first realizations to `take`, whole.
template <class Take>
void for_realizations(Project& project, int count, Take take) {
  Log log;
  Realizer realizer(project, Communicator(), log);
  TileValues whole(project.model->variables(), project.study.grid.nz());
  for (int number = 0; number < count; ++number) {
    realize_whole(realizer, number, project.study.grid, whole);
    take(whole);
  }
}

/// Gaussian vectors by a dense root and the standard library's generator: nothing of the product's synthesis.
class PlainGaussian {
 public:
  explicit PlainGaussian(const Matrix<double>& matrix)
      : covariance(Eigen::MatrixXd::Map(matrix.values().data(), matrix.rows(), matrix.rows())),
        root_(root_of(covariance)) {}

  static Eigen::MatrixXd root_of(const Eigen::MatrixXd& matrix) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(matrix);
    return eigen.eigenvectors() * eigen.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal();
  }

  Eigen::VectorXd noise(Index size) {
    return Eigen::VectorXd::NullaryExpr(size, [this] { return normal_(engine_); });
  }
  Eigen::VectorXd draw() { return root_ * noise(root_.cols()); }

  Eigen::MatrixXd covariance;

 private:
  Eigen::MatrixXd root_;
  std::mt19937_64 engine_{11};
  std::normal_distribution<double> normal_;
};

/// A mean and its standard error.
class Mean {
 public:
  void add(double value) {
    ++count_;
    sum_ += value;
    squares_ += value * value;
  }
  [[nodiscard]] double value() const { return sum_ / count_; }
  [[nodiscard]] double variance() const { return std::max(squares_ / count_ - square(value()), 0.0); }
  [[nodiscard]] double error() const { return std::sqrt(variance() / (count_ - 1)); }

 private:
  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

inline bool inside(const std::vector<Bounds>& box, const double* values) {
  for (const Bounds& bounds : box) {
    if (*values <= bounds.lower || *values > bounds.upper) return false;
    ++values;
  }
  return true;
}

}  // namespace cyclothem
