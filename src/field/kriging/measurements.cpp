#include "field/kriging/measurements.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>
#include <tuple>

namespace cyclothem {

std::vector<MeasuredValue> merge_by_cell(std::span<const MeasuredValue> measured) {
  std::map<std::tuple<int, Index, Index, Index>, std::vector<MeasuredValue>> by_cell;
  for (const MeasuredValue& one : measured) {
    if (!std::isfinite(one.value) || !std::isfinite(one.error_variance) || one.error_variance < 0)
      throw std::invalid_argument("a measurement needs a finite value and a finite error variance of at least 0");
    by_cell[{one.field, one.column.j, one.column.i, one.k}].push_back(one);
  }
  std::vector<MeasuredValue> merged;
  for (const auto& [cell, all] : by_cell) {
    MeasuredValue mean = std::ranges::min(all, {}, &MeasuredValue::error_variance);
    double sum = 0;
    double weights = 0;
    for (const MeasuredValue& one : all) {
      const double weight = one.error_variance == 0 ? 1 : mean.error_variance / one.error_variance;
      sum += weight * one.value;
      weights += weight;
    }
    mean.value = sum / weights;
    mean.error_variance /= weights;
    merged.push_back(mean);
  }
  return merged;
}

}  // namespace cyclothem
