#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "field/truncated/covariance_by_level.hpp"
#include "field/truncated/hamiltonian.hpp"

namespace cyclothem {

/// What WindowedDynamics learns as it goes. It sets the cost, and not the trajectory.
struct WindowTuning {
  double length = 0;  ///< Of a window; 0 before the first.
  double margin = 3;  ///< The speed toward its bound that a value may gain in a window and still not reach it.
};

/// The trajectories of PlainDynamics for values that have only bounds, at a cost of n^1.5 in place of n².
///
/// In a short window of time δ, only the values near a bound can reflect, and they are about δ·n. These *active* ones
/// are followed from reflection to reflection. All others take the window's impulses together at its end, in one fast
/// product. If one of them then lies past its bound, it is made active and the window is done again. The length of the
/// windows is kept such that both parts cost alike.
///
/// This differs from the plain trajectory by single precision, and where an inactive value passes its bound and comes
/// back within one window. docs/fields.md has the measured error.
class WindowedDynamics : public Dynamics {
 public:
  /// The bounds are in the prior's order. They and the covariance must outlive it.
  WindowedDynamics(const CovarianceByLevel& covariance, std::span<const Bounds> bounds, WindowTuning tuning = {});

  bool integrate(const TrajectoryPlan& plan, std::span<const double> velocities, std::span<double> values,
                 std::span<double> impulses, TrajectoryRecord& record) override;
  [[nodiscard]] std::vector<double> last_velocities() const override;

  [[nodiscard]] const WindowTuning& tuning() const { return tuning_; }

 private:
  /// The cosine and sine of a time since the window's start.
  struct Phase {
    double cosine = 1;
    double sine = 0;
  };
  struct Reflection {
    Index member = 0;
    double impulse = 0;  ///< Away from the bound.
    Phase phase;
  };

  /// Returns false if it takes more reflections than are allowed.
  bool pass_window(double length, double nugget, double allowed);
  void gather_active();
  bool follow_active(double length, double nugget, double allowed);
  /// The member that next meets its bound before tan(t) = `horizon`, or -1. `now` moves to that moment.
  Index next_hit(Phase& now, double horizon);
  void reflect(Index member, const Phase& now, double nugget);
  void move_all(double length, double nugget);
  void retune(int attempts);

  const CovarianceByLevel& covariance_;
  std::span<const Bounds> bounds_;
  WindowTuning tuning_;
  double active_cost_ = 0;  ///< Running means over the last few windows.
  double product_cost_ = 0;
  double free_time_ = 0.01;

  // For all values, in the covariance's order.
  std::vector<float> lower_;
  std::vector<float> upper_;
  std::vector<float> values_;
  std::vector<float> velocities_;
  std::vector<float> next_values_;
  std::vector<float> next_velocities_;
  std::vector<std::uint8_t> flags_;  ///< 1 if the lower bound is active, plus 2 if the upper is.

  // For each active bound, whose sign is such that sign · value >= offset. With t since the window's start,
  // sign · value = (offset + gap) · cos t + speed · sin t.
  CovarianceByLevel::Subset active_;
  std::vector<float> offsets_;
  std::vector<float> gaps_;
  std::vector<float> speeds_;

  std::vector<std::int32_t> candidates_;
  std::vector<Reflection> reflections_;
  std::vector<std::array<double, 2>> totals_;
  std::vector<CovarianceByLevel::Impulse> impulses_;
  CovarianceByLevel::Workspace workspace_;
};

}  // namespace cyclothem
