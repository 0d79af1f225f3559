#pragma once

#include <functional>
#include <span>
#include <vector>

namespace cyclothem {

/// The place of a minimum, by Nelder and Mead's (1965) simplex search, which needs no derivatives. The first simplex
/// has sides of `step`. It ends when the values at the corners agree within `tolerance`, or after so many evaluations.
std::vector<double> nelder_mead(const std::function<double(std::span<const double>)>& cost, std::vector<double> start,
                                double step, double tolerance, int most_evaluations);

/// For a cost that is minus a log density: the standard deviation along a direction through its minimum, with all else
/// held fixed, from the second difference over that direction. Infinite where the cost is flat.
double deviation_along(const std::function<double(std::span<const double>)>& cost, std::span<const double> minimum,
                       std::span<const double> direction);

}  // namespace cyclothem
