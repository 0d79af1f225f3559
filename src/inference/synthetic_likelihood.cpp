#include "inference/synthetic_likelihood.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>

#include "core/random_sequence.hpp"

namespace cyclothem {

// The unknowns are scaled so that the prior is standard.
IndependentNormals fit_synthetic_likelihood(const SyntheticProblem& problem, const RandomStream& stream,
                                            FitJournal& journal, const Communicator& ranks) {
  using Eigen::MatrixXd;
  using Eigen::VectorXd;
  constexpr int rounds = 5;  // Moves of `longest_move` then reach any value that the prior allows.
  // Noise in B passes for information, by about statistics / simulations of the last posterior's precision.
  constexpr Index simulations_a_statistic = 5;
  // A round moves the mean by at most this many of the prior's standard deviations, since the fit holds only nearby.
  constexpr double longest_move = 1.5;
  const Index unknowns = std::ssize(problem.prior.mean);
  const Index statistics = std::ssize(problem.observed);
  const Index count = simulations_a_statistic * (statistics + unknowns);
  const auto unscaled = [&](const VectorXd& scaled) {
    std::vector<double> point = problem.prior.mean;
    for (Index n = 0; n < unknowns; ++n) point[n] += problem.prior.deviation[n] * scaled[n];
    return point;
  };

  VectorXd mean = VectorXd::Zero(unknowns);
  MatrixXd covariance = MatrixXd::Identity(unknowns, unknowns);
  for (int round = 0; round < rounds; ++round) {
    RandomSequence random(stream.child("points").child(round));
    MatrixXd offsets(unknowns, count);
    for (Index n = 0; n < offsets.size(); ++n) offsets(n) = random.normal();
    offsets = covariance.llt().matrixL() * (offsets.colwise() - offsets.rowwise().mean()).eval();
    const auto job = [&](int n, FitJournal::Job& /*job*/) {
      return problem.simulate(unscaled(mean + offsets.col(n)), stream.child(round).child(n));
    };
    const std::vector<std::vector<double>> results = journal.share_out(static_cast<int>(count), job, ranks);
    MatrixXd misfits(statistics, count);
    for (Index n = 0; n < misfits.size(); ++n)
      misfits(n) = results[n / statistics][n % statistics] - problem.observed[n % statistics];

    const VectorXd at_mean = misfits.rowwise().mean();
    const MatrixXd slopes =
        MatrixXd(offsets * offsets.transpose()).llt().solve(MatrixXd(offsets * misfits.transpose())).transpose();
    const MatrixXd residuals = (misfits.colwise() - at_mean) - slopes * offsets;
    MatrixXd scatter = residuals * residuals.transpose() / static_cast<double>(count - unknowns - 1);
    scatter.diagonal().array() += square(problem.model_error);
    const MatrixXd weighted = scatter.llt().solve(slopes).transpose();
    const MatrixXd identity = MatrixXd::Identity(unknowns, unknowns);
    covariance = MatrixXd(identity + weighted * slopes).llt().solve(identity);
    const VectorXd move = -covariance * (mean + weighted * at_mean);
    mean += move / std::max(move.cwiseAbs().maxCoeff() / longest_move, 1.0);
  }
  IndependentNormals posterior{unscaled(mean), problem.prior.deviation};
  for (Index n = 0; n < unknowns; ++n) posterior.deviation[n] *= std::sqrt(covariance(n, n));
  return posterior;
}

}  // namespace cyclothem
