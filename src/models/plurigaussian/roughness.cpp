#include "models/plurigaussian/roughness.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <numeric>

#include "core/special.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/gaussian_box.hpp"

namespace cyclothem {
namespace {

/// Counts how often a field changes interval between two cells, and how often the model would have it do so.
class Crossings {
 public:
  void add(const Bounds& from, const Bounds& to, double correlation) {
    const auto mass = [](const Bounds& bounds) { return normal_mass(bounds.lower, bounds.upper); };
    seen_ += mass(from.within(to)) < std::min(mass(from), mass(to)) / 2 ? 1 : 0;
    Matrix<double> matrix(2, 2, 1.0);
    matrix(0, 1) = matrix(1, 0) = correlation;
    expected_ += 1 - box_probability(matrix, std::array{from, from}) / mass(from);
  }

  /// Drawn toward 1 where there are few.
  [[nodiscard]] double excess() const { return (seen_ + 1) / (expected_ + 1); }

 private:
  double seen_ = 0;
  double expected_ = 0;
};

/// Compares each cell with the next one up, and with the nearest logged cell on its level.
std::string advice_for(int field, std::span<const BoundedValue> bounds, const LatentModel& model, const Grid& grid) {
  if (bounds.front().map != nullptr) return "Shorten its scales, or give it a rougher type such as exponential";
  Crossings upward;
  std::map<Index, std::vector<const BoundedValue*>> by_level;
  const BoundedValue* below = nullptr;
  for (const BoundedValue& value : bounds) {
    if (value.field != field) continue;
    if (below != nullptr && below->column == value.column && below->k + 1 == value.k) {
      upward.add(below->bounds, value.bounds, model.covariance(field, field, {0, 0, grid.spacing[2]}));
    }
    by_level[value.k].push_back(below = &value);
  }
  Crossings sideways;
  for (const auto& [k, level] : by_level) {
    for (const BoundedValue* value : level) {
      const BoundedValue* nearest = std::ranges::min(level, {}, [&](const BoundedValue* other) {
        return other == value ? infinity : grid.distance(value->column, other->column);
      });
      if (nearest != value)
        sideways.add(value->bounds, nearest->bounds,
                     model.covariance(field, field, grid.lag(value->column, nearest->column)));
    }
  }
  const bool vertical = upward.excess() >= sideways.excess();
  return fmt::format(
      "It crosses its thresholds {:.1f} times as often as the model expects up the logs, and {:.1f} times "
      "between neighbouring wells: shorten its {}, or give it a rougher {} such as exponential",
      upward.excess(), sideways.excess(), vertical ? "vertical scale" : "lateral scales",
      vertical ? "vertical_type" : "type");
}

}  // namespace

bool judge_roughness(const ConditionedLogs& logs, const LatentModel& model, const Setting& setting,
                     const Location& where, Log& log) {
  const SamplerDiagnostics& diagnostics = logs.diagnostics;
  const auto total = [](const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
  };
  // The first measure is blind where all thresholds are near 0, since a field can then just hover about them. Both are
  // noisy on short logs, hence the allowances.
  const auto count = static_cast<double>(logs.bounds.size());
  const double reflections = total(diagnostics.reflections) / (total(diagnostics.typical) + 50);
  if (diagnostics.settled && (count == 0 || (diagnostics.energy < 2 + 30 / count && reflections < 8))) return true;

  std::vector<double> by_field(model.fields());
  for (std::size_t n = 0; n < logs.bounds.size(); ++n) by_field[logs.bounds[n].field] += diagnostics.reflections[n];
  const auto field = static_cast<int>(std::ranges::max_element(by_field) - by_field.begin());
  const LoggedCell& worst =
      *logs.origins[std::ranges::max_element(diagnostics.reflections) - diagnostics.reflections.begin()];
  const std::string advice = fmt::format("The misfit is greatest in well {} near z {:g}, and on field {}. {}",
                                         setting.wells.wells[worst.well].name,
                                         setting.frame.elevation(worst.column, setting.grid().centre(2, worst.k)),
                                         field + 1, advice_for(field, logs.bounds, model, setting.grid()));
  if (!diagnostics.settled)
    throw InputError(where, "the logs are far too rough for the model to pass through them. " + advice);
  log.warn(
      fmt::format("the logs are too rough for the model: their energy is {:.1f} and they reflect the sampler {:.0f} "
                  "times as often as logs drawn from it, where both would be about 1. Realizations honour the wells, "
                  "but are slower and overshoot near them. {}",
                  diagnostics.energy, total(diagnostics.reflections) / total(diagnostics.typical), advice));
  return false;
}

bool is_smooth_along_logs(const LatentModel& model, const Grid& grid) {
  constexpr double least_variance = 0.04;  // The nearest wells take about half of it, and the sampler asks for 0.02.
  std::array<Point, 4> cells{};
  for (std::size_t n = 0; n < cells.size(); ++n) cells[n][2] = static_cast<double>(n) * grid.spacing[2];
  const Matrix<double> factor = cholesky_factor(model.correlation(cells));
  for (Index n = factor.rows() - model.fields(); n < factor.rows(); ++n) {
    if (square(factor(n, n)) < least_variance) return true;
  }
  return false;
}

}  // namespace cyclothem
