#include "field/truncated/windowed_dynamics.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

/// Past this, nearly all values would be active.
constexpr double longest_time_window = 0.25;
/// The share of its present velocity that a value is expected to keep through a window.
constexpr float persistence = 0.7F;
/// A reflection leaves at least this speed. A slower one, which is one in 10⁸, could be lost to single precision.
constexpr double least_speed = 1e-4;
constexpr Index members_in_block = 32;

CYCLOTHEM_VECTORIZED void flag_near_bounds(const float* values, const float* velocities, const float* lower,
                                           const float* upper, float ahead, float margin, Index count,
                                           std::uint8_t* __restrict flags) {
  for (Index i = 0; i < count; ++i) {
    const float expected = values[i] + ahead * velocities[i];
    // One that is leaving a bound is not yet safe from it.
    const int near_lower = std::min(expected, values[i] + margin / 2) < lower[i] + margin ? 1 : 0;
    const int near_upper = std::max(expected, values[i] - margin / 2) > upper[i] - margin ? 2 : 0;
    flags[i] = static_cast<std::uint8_t>(near_lower | near_upper);
  }
}

/// Flags the bounds that are passed, and returns whether any of them was not flagged before.
CYCLOTHEM_VECTORIZED bool flag_passed_bounds(const float* values, const float* lower, const float* upper, Index count,
                                             std::uint8_t* __restrict flags) {
  int fresh = 0;
  for (Index i = 0; i < count; ++i) {
    const int passed = (values[i] < lower[i] ? 1 : 0) | (values[i] > upper[i] ? 2 : 0);
    fresh |= passed & ~flags[i];
    flags[i] = static_cast<std::uint8_t>(flags[i] | passed);
  }
  return fresh != 0;
}

CYCLOTHEM_VECTORIZED void rotate_freely(const float* values, const float* velocities, float cosine, float sine,
                                        Index count, float* __restrict next_values, float* __restrict next_velocities) {
  for (Index i = 0; i < count; ++i) {
    next_values[i] = values[i] * cosine + velocities[i] * sine;
    next_velocities[i] = velocities[i] * cosine - values[i] * sine;
  }
}

/// Gives a member's distance from its bound at one moment, divided by cos t: gap + speed · tan t − offset · (sec t −
/// 1).
struct Horizon {
  float tangent = 0;
  float secant_excess = 0;
  /// Where the offset is negative, that is convex in tan t, and could dip through 0 and back. This much covers the dip.
  float sag = 0;

  [[nodiscard]] [[gnu::always_inline]] float clearance(float gap, float speed, float offset) const {
    return gap + speed * tangent - offset * secant_excess + std::min(offset, 0.0F) * sag;
  }
};

/// Lists the members whose clearance is negative, and returns how many they are. `size` is whole blocks.
CYCLOTHEM_VECTORIZED Index find_candidates(const float* gaps, const float* speeds, const float* offsets,
                                           Horizon horizon, Index size, std::int32_t* __restrict found) {
  Index count = 0;
  for (Index first = 0; first < size; first += members_in_block) {
    std::int32_t signs = 0;
#pragma omp simd reduction(| : signs)
    for (Index m = first; m < first + members_in_block; ++m)
      signs |= std::bit_cast<std::int32_t>(horizon.clearance(gaps[m], speeds[m], offsets[m]));
    if (signs >= 0) continue;
    std::uint32_t mask = 0;
#pragma omp simd reduction(| : mask)
    for (std::uint32_t lane = 0; lane < members_in_block; ++lane) {
      const Index m = first + lane;
      mask |= (std::bit_cast<std::uint32_t>(horizon.clearance(gaps[m], speeds[m], offsets[m])) >> 31U) << lane;
    }
    for (; mask != 0; mask &= mask - 1) found[count++] = static_cast<std::int32_t>(first + std::countr_zero(mask));
  }
  return count;
}

}  // namespace

WindowedDynamics::WindowedDynamics(const CovarianceByLevel& covariance, std::span<const Bounds> bounds,
                                   WindowTuning tuning)
    : covariance_(covariance),
      bounds_(bounds),
      tuning_(tuning),
      lower_(bounds.size()),
      upper_(bounds.size()),
      values_(bounds.size()),
      velocities_(bounds.size()),
      next_values_(bounds.size()),
      next_velocities_(bounds.size()),
      flags_(bounds.size() + sizeof(std::uint64_t)) {
  if (tuning_.length == 0) tuning_.length = std::min(longest_time_window, 2 / std::sqrt(bounds.size()));
}

bool WindowedDynamics::integrate(const TrajectoryPlan& plan, std::span<const double> velocities,
                                 std::span<double> values, std::span<double> impulses, TrajectoryRecord& record) {
  const std::vector<Index>& order = covariance_.order();
  for (std::size_t i = 0; i < order.size(); ++i) {
    lower_[i] = static_cast<float>(bounds_[order[i]].lower);
    upper_[i] = static_cast<float>(bounds_[order[i]].upper);
    values_[i] = static_cast<float>(values[order[i]]);
    velocities_[i] = static_cast<float>(velocities[order[i]]);
  }
  const double allowed = static_cast<double>(record.reflections) + plan.most_reflections * plan.length;
  for (double left = plan.length; left > 0;) {
    const double length = left / std::ceil(left / tuning_.length);
    const bool passed = pass_window(length, plan.nugget, allowed - static_cast<double>(record.reflections));
    const Phase end{std::cos(left + plan.afterward), std::sin(left + plan.afterward)};
    for (const auto& [member, impulse, phase] : reflections_) {
      const Index value = order[active_.values[member]];
      impulses[value] += active_.signs[member] * impulse * (end.sine * phase.cosine - end.cosine * phase.sine);
      record.work += impulse * offsets_[member];
      ++record.by_value[value];
    }
    record.reflections += std::ssize(reflections_);
    record.time += length;
    if (!passed) return false;
    left -= length;
  }
  for (std::size_t i = 0; i < order.size(); ++i)
    values[order[i]] = std::clamp<double>(values_[i], bounds_[order[i]].lower, bounds_[order[i]].upper);
  return true;
}

std::vector<double> WindowedDynamics::last_velocities() const {
  std::vector<double> velocities(velocities_.size());
  for (std::size_t i = 0; i < velocities.size(); ++i) velocities[covariance_.order()[i]] = velocities_[i];
  return velocities;
}

bool WindowedDynamics::pass_window(double length, double nugget, double allowed) {
  const Index count = std::ssize(values_);
  flag_near_bounds(values_.data(), velocities_.data(), lower_.data(), upper_.data(),
                   persistence * static_cast<float>(length),
                   static_cast<float>(tuning_.margin * length * std::sqrt(1 + nugget)), count, flags_.data());
  int attempts = 0;
  do {
    ++attempts;
    gather_active();
    if (!follow_active(length, nugget, allowed)) return false;
    move_all(length, nugget);
  } while (flag_passed_bounds(next_values_.data(), lower_.data(), upper_.data(), count, flags_.data()));
  values_.swap(next_values_);
  velocities_.swap(next_velocities_);
  retune(attempts);
  return true;
}

// The margin settles where one window in about twelve is done again.
void WindowedDynamics::retune(int attempts) {
  tuning_.margin = std::clamp(tuning_.margin * (attempts > 1 ? 1.06 : 0.995), 2.0, 8.0);
  const double wanted = std::sqrt(product_cost_ / (active_cost_ + 1));
  tuning_.length = std::min(tuning_.length * std::pow(std::clamp(wanted, 0.1, 2.0), 0.2), longest_time_window);
  active_cost_ *= 0.5;
  product_cost_ *= 0.5;
}

void WindowedDynamics::gather_active() {
  active_.values.clear();
  active_.signs.clear();
  offsets_.clear();
  gaps_.clear();
  speeds_.clear();
  for (std::size_t first = 0; first < values_.size(); first += sizeof(std::uint64_t)) {
    std::uint64_t eight = 0;
    for (std::size_t n = 0; n < sizeof(eight); ++n) eight |= std::uint64_t{flags_[first + n]} << (8 * n);
    for (; eight != 0; eight &= eight - 1) {
      const int bit = std::countr_zero(eight);
      const std::size_t value = first + bit / 8;
      const std::array<float, 2> offsets = {lower_[value], -upper_[value]};
      const auto sign = static_cast<float>(1 - 2 * (bit % 8));
      active_.values.push_back(static_cast<std::int32_t>(value));
      active_.signs.push_back(sign);
      offsets_.push_back(offsets[bit % 8]);
      gaps_.push_back(std::max(sign * values_[value] - offsets_.back(), 0.0F));
      speeds_.push_back(sign * velocities_[value]);
    }
  }
  covariance_.index(active_);
  const Index padded = divide_up(std::ssize(gaps_), members_in_block) * members_in_block;
  offsets_.resize(padded, 0);
  gaps_.resize(padded, 1);
  speeds_.resize(padded, 0);
  candidates_.resize(padded);
}

bool WindowedDynamics::follow_active(double length, double nugget, double allowed) {
  reflections_.clear();
  const double end = std::tan(length);
  Phase now;
  for (double tangent = 0; tangent < end;) {
    // Far enough to hold a hit as a rule, and near enough to hold few others.
    const double horizon = std::min(tangent + 3 * free_time_, end);
    const Index member = next_hit(now, horizon);
    if (member < 0) {
      tangent = horizon;
      free_time_ = std::min(1.2 * free_time_, longest_time_window);
      continue;
    }
    const double before = std::exchange(tangent, now.sine / now.cosine);
    free_time_ += (std::max(tangent - before, 1e-9) - free_time_) / 16;
    reflect(member, now, nugget);
    if (static_cast<double>(reflections_.size()) > allowed) return false;
  }
  return true;
}

Index WindowedDynamics::next_hit(Phase& now, double horizon) {
  const double secant = std::sqrt(1 + square(horizon));
  const Horizon last{static_cast<float>(horizon), static_cast<float>(secant - 1),
                     static_cast<float>(square(horizon - now.sine / now.cosine) / 2)};
  const Index count =
      find_candidates(gaps_.data(), speeds_.data(), offsets_.data(), last, std::ssize(gaps_), candidates_.data());
  active_cost_ += 0.1 * static_cast<double>(gaps_.size());

  // Times are tan(step / 2), from which a phase follows without any trigonometric function.
  double soonest = (horizon * now.cosine - now.sine) / (secant + now.cosine + horizon * now.sine);
  Index hit = -1;
  for (Index n = 0; n < count; ++n) {
    const Index m = candidates_[n];
    const double start = static_cast<double>(offsets_[m]) + gaps_[m];
    const double when = half_tangent_to(-offsets_[m], -(start * now.cosine + speeds_[m] * now.sine),
                                        start * now.sine - speeds_[m] * now.cosine);
    if (when < soonest) {
      soonest = when;
      hit = m;
    }
  }
  const double sine = 2 * soonest / (1 + square(soonest));
  const double cosine = 1 - soonest * sine;
  now = {now.cosine * cosine - now.sine * sine, now.sine * cosine + now.cosine * sine};
  return hit;
}

void WindowedDynamics::reflect(Index member, const Phase& now, double nugget) {
  const std::int32_t value = active_.values[member];
  const double speed =
      speeds_[member] * now.cosine - (static_cast<double>(offsets_[member]) + gaps_[member]) * now.sine;
  const double impulse = (std::max(std::abs(speed), least_speed) - speed) / (covariance_.variance(value) + nugget);
  reflections_.push_back({member, impulse, now});
  const double push = active_.signs[member] * impulse;
  const CovarianceByLevel::Impulse column{value, static_cast<float>(-push * now.sine),
                                          static_cast<float>(push * now.cosine)};
  active_cost_ += covariance_.add_column(column, active_, gaps_.data(), speeds_.data());
  // The value's other bound is its neighbour, if that is active too.
  for (Index m = std::max<Index>(member - 1, 0); m < std::min(member + 2, std::ssize(active_.values)); ++m) {
    if (active_.values[m] != value) continue;
    gaps_[m] += static_cast<float>(nugget * active_.signs[m] * column.for_first);
    speeds_[m] += static_cast<float>(nugget * active_.signs[m] * column.for_second);
  }
}

void WindowedDynamics::move_all(double length, double nugget) {
  const Phase end{std::cos(length), std::sin(length)};
  rotate_freely(values_.data(), velocities_.data(), static_cast<float>(end.cosine), static_cast<float>(end.sine),
                std::ssize(values_), next_values_.data(), next_velocities_.data());
  // Each member's impulses are summed, which also puts them in the order of the values.
  totals_.assign(active_.values.size(), {0, 0});
  for (const auto& [member, impulse, phase] : reflections_) {
    totals_[member][0] += impulse * (end.sine * phase.cosine - end.cosine * phase.sine);
    totals_[member][1] += impulse * (end.cosine * phase.cosine + end.sine * phase.sine);
  }
  impulses_.clear();
  for (std::size_t m = 0; m < totals_.size(); ++m) {
    if (totals_[m][1] == 0) continue;
    const auto& [value, on_value, on_velocity] = impulses_.emplace_back(
        CovarianceByLevel::Impulse{active_.values[m], static_cast<float>(active_.signs[m] * totals_[m][0]),
                                   static_cast<float>(active_.signs[m] * totals_[m][1])});
    next_values_[value] += static_cast<float>(nugget * on_value);
    next_velocities_[value] += static_cast<float>(nugget * on_velocity);
  }
  product_cost_ += 500 + static_cast<double>(values_.size()) +
                   covariance_.add_columns(impulses_, next_values_.data(), next_velocities_.data(), workspace_);
}

}  // namespace cyclothem
