#include "export/modflow_solver.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "export/writers.hpp"

namespace cyclothem {
namespace {

struct ModelScales {
  double least_conductance = infinity;
  double most_conductance = 0;
  double top = 0;     ///< The elevation of the top that is farthest from 0.
  double head = 100;  ///< The size of the heads, which need not be as small as the elevations.
};

ModelScales scales_of_model(const ExportedGrid& cells) {
  const Grid& grid = cells.frame.grid();
  const FineCells fine = fine_cells(cells, {});
  ModelScales scales;
  for (Index column = 0; column < grid.columns() && !fine.conductivity[0].empty(); ++column) {
    const Column place{column % grid.nx(), column / grid.nx()};
    const Point size = {grid.spacing[0], grid.spacing[1], grid.spacing[2] * cells.frame.placement(place).stretch};
    const double top = cells.frame.elevation(place, grid.end(2));
    if (std::abs(top) > std::abs(scales.top)) scales.top = top;
    scales.head = std::max(scales.head, std::abs(scales.top));
    for (Index cell = column; cell < grid.size(); cell += grid.columns()) {
      for (int axis = 0; axis < 3 && cells.active(cell); ++axis) {
        const double conductance = fine.conductivity[axis][cell] * size[0] * size[1] * size[2] / square(size[axis]);
        scales.least_conductance = std::min(scales.least_conductance, conductance);
        scales.most_conductance = std::max(scales.most_conductance, conductance);
      }
    }
  }
  return scales.most_conductance > 0 ? scales : ModelScales{1, 1};
}

}  // namespace

// MODFLOW's own limits are flows of 0.1 and more, which in m³/s are above all that passes through clay. Nor can the
// limit simply be tiny. Its conjugate gradients add the machine's epsilon ε to the denominator of each step, so they
// stall where the residual's energy r²/C is about ε. The limit on the residual is therefore √(ε C), and it is the tight
// limit on the change of head that brings the accuracy. With a conductor inside clay, rounding alone moves the heads by
// up to ε h Cmax/Cmin between outer iterations, which their limit must allow.
std::string modflow_solver_settings(const ExportedGrid& cells) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const ModelScales scales = scales_of_model(cells);
  const double rounding = epsilon * scales.head * scales.most_conductance;
  return fmt::format(
      "# The limits are scaled to conductances from {:.1e} to {:.1e}.\n"
      "BEGIN OPTIONS\n  PRINT_OPTION SUMMARY\nEND OPTIONS\n"
      "BEGIN NONLINEAR\n  OUTER_DVCLOSE {:.1e}\n  OUTER_MAXIMUM 100\nEND NONLINEAR\n"
      "BEGIN LINEAR\n  INNER_MAXIMUM 10000\n  INNER_DVCLOSE 1e-9\n  INNER_RCLOSE {:.1e}\n  LINEAR_ACCELERATION CG\n"
      "  RELAXATION_FACTOR 0.99\nEND LINEAR\n",
      scales.least_conductance, scales.most_conductance, std::clamp(rounding / scales.least_conductance, 1e-6, 1e-2),
      std::max(std::sqrt(epsilon * scales.most_conductance), 50 * rounding));
}

// MODFLOW solves for whole heads h, and rounds the sum of a cell's conductances. Each cell thus leaks up to ε C h,
// which even the exact solution of its matrix has. That is held against what one unit of head drives through the least
// conductance.
std::string modflow_datum_advice(const ExportedGrid& cells) {
  const ModelScales scales = scales_of_model(cells);
  const double leak = std::numeric_limits<double>::epsilon() * scales.head * scales.most_conductance;
  if (scales.head <= ModelScales().head || leak < 1e-4 * scales.least_conductance) return "";
  return fmt::format(
      "# With heads near {:.0f}, rounding may keep the budget from closing to 0.01 %. The model is confined, so only\n"
      "# differences of head count: take that number from STRT and from the head of every boundary.\n",
      scales.top);
}

}  // namespace cyclothem
