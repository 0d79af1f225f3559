#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

/// One of a list of wells, as seen from another.
struct NearColumn {
  double distance = 0;
  std::size_t number = 0;  ///< In the list.
};

/// At most so many of the other wells, the nearest to well `own` first. Ties go by number.
template <class Wells, class ColumnOf>
std::vector<NearColumn> nearest_columns(const Grid& grid, const Wells& wells, std::size_t own, std::size_t most,
                                        ColumnOf column_of) {
  const Column from = std::invoke(column_of, wells[own]);
  std::vector<NearColumn> others;
  others.reserve(wells.size());
  for (std::size_t n = 0; n < wells.size(); ++n) {
    if (n != own) others.push_back({grid.distance(from, std::invoke(column_of, wells[n])), n});
  }
  const auto last = others.begin() + static_cast<Index>(std::min(most, others.size()));
  std::ranges::partial_sort(others, last, {},
                            [](const NearColumn& one) { return std::pair(one.distance, one.number); });
  others.erase(last, others.end());
  return others;
}

}  // namespace cyclothem
