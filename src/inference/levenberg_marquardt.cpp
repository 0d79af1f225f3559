#include "inference/levenberg_marquardt.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace cyclothem {

Minimum levenberg_marquardt(const Residuals& residuals, std::vector<double> start, int most_steps, double difference) {
  const auto evaluate = [&](const Eigen::VectorXd& at) -> Eigen::VectorXd {
    const std::vector<double> values = residuals({at.data(), static_cast<std::size_t>(at.size())});
    return Eigen::VectorXd::Map(values.data(), std::ssize(values));
  };
  Minimum result{std::move(start)};
  const Eigen::Index n = std::ssize(result.at);
  Eigen::Map<Eigen::VectorXd> at(result.at.data(), n);
  Eigen::VectorXd current = evaluate(at);
  // λ. It falls after a step that lowers the cost, toward Gauss–Newton, and rises after one that does not.
  double damping = 0.03;
  for (int step = 0; step < most_steps && n > 0; ++step) {
    Eigen::MatrixXd jacobian(current.size(), n);
    for (Eigen::Index i = 0; i < n; ++i)
      jacobian.col(i) = (evaluate(at + difference * Eigen::VectorXd::Unit(n, i)) - current) / difference;
    const Eigen::MatrixXd normal_matrix = jacobian.transpose() * jacobian;
    const Eigen::VectorXd deviation =
        normal_matrix.ldlt().solve(Eigen::MatrixXd::Identity(n, n)).diagonal().cwiseSqrt();
    result.deviation.assign(deviation.begin(), deviation.end());
    const double before = current.squaredNorm();
    for (int attempt = 0; attempt < 6 && current.squaredNorm() == before; ++attempt) {
      Eigen::MatrixXd damped = normal_matrix;
      damped.diagonal() *= 1 + damping;
      Eigen::VectorXd move = -damped.ldlt().solve(jacobian.transpose() * current);
      move /= std::max(1.0, move.cwiseAbs().maxCoeff());
      const Eigen::VectorXd trial = evaluate(at + move);
      const bool better = trial.squaredNorm() < before;
      damping *= better ? 0.3 : 6;
      if (!better) continue;
      at += move;
      current = trial;
    }
    // For standard normal residuals, this is the gain of a move by a tenth of a standard error to the minimum.
    if (before - current.squaredNorm() < 0.01) break;
  }
  result.cost = current.squaredNorm();
  return result;
}

}  // namespace cyclothem
