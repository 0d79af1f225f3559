#include "regrid/upscaling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/dispatch.hpp"
#include "grid/variable.hpp"
#include "regrid/cardwell_parsons.hpp"
#include "regrid/overlap.hpp"
#include "regrid/permeameter.hpp"

namespace cyclothem {
namespace {

/// Bounds this close leave nothing to find between them: Wiener's in a uniform cell, and Cardwell and Parsons' in
/// layers.
constexpr double bounds_agree = 1 + 2e-6;

/// Integrates over parts of the study's columns, along the axes of one cell of the simulation grid. Properties that the
/// realization lacks count as 1. It is a small value, so that the innermost loops keep it in registers.
template <bool HasConductivity, bool HasPorosity>
struct ColumnIntegrator {
  const std::uint8_t* facies = nullptr;
  std::array<const float*, 3> conductivity{};
  const float* porosity = nullptr;
  Index columns = 0;
  Float4 from_x{};  ///< What kx and ky give to the conductivities along the cell's axes.
  Float4 from_y{};
  double* volumes = nullptr;  ///< Each facies' volume is added here.

  /// Over a volume within one of the study's cells.
  [[nodiscard]] Integrals in_cell(Index at, float volume) const {
    if (facies[at] == no_facies) return {};
    volumes[facies[at]] += volume;
    Float4 k = {1, 1, 1, 1};
    if constexpr (HasConductivity)
      k = conductivity[0][at] * from_x + conductivity[1][at] * from_y + Float4{0, 0, conductivity[2][at], 1};
    Float4 direct = k;
    if constexpr (HasPorosity) direct[3] = porosity[at];
    return {volume * direct, volume / k};
  }

  /// The cells between two levels are known to lie side by side for lateral flow, and in series for vertical flow. So
  /// the part counts as uniform, with their arithmetic and their harmonic mean.
  [[nodiscard]] Integrals between(Index column, float from, float to, float weight) const {
    if (to <= from) return {};
    auto k = static_cast<Index>(from);
    auto top = static_cast<float>(k + 1);
    Integrals sum = in_cell(k * columns + column, weight * (std::min(to, top) - from));
    if (to <= top) return sum;
    for (++k; top < to; top = static_cast<float>(++k))
      sum.add(in_cell(k * columns + column, weight * std::min(to - top, 1.0F)));
    if (sum.volume() == 0) return {};
    const Float4 known = {sum.direct[0], sum.direct[1], sum.reciprocal[2], sum.volume()};
    const Float4 other = sum.volume() * (sum.volume() / known);
    return {Float4{known[0], known[1], other[2], sum.direct[3]}, Float4{other[0], other[1], known[2], known[3]}};
  }
};

/// Integrates over one cell of the simulation grid after another.
class CellIntegrator {
 public:
  CellIntegrator(const Overlap& overlap, const FineCells& fine, Index facies)
      : overlap_(overlap), fine_(fine), facies_(facies) {}

  /// Of each facies in the last cell, as shares of its volume.
  [[nodiscard]] std::span<const double> volumes() const { return std::span(volumes_).first(facies_); }

  [[nodiscard]] const Integrals* parts() const { return parts_.data(); }

  /// Returns the sum of its parts. All that it calls is inlined, so as to have the same instruction set.
  [[gnu::flatten]] CYCLOTHEM_VECTORIZED Integrals integrate(Index cell) {
    cell_ = cell;
    std::fill_n(volumes_.begin(), facies_, 0);
    std::size_t count = 0;
    for (const Overlap::Slab& slab : overlap_.slabs(cell)) count += overlap_.spans(slab).size() * slab.layers;
    if (parts_.size() < count) parts_.resize(count);
    if (fine_.conductivity[0].empty())
      return fine_.porosity.empty() ? fill_parts<false, false>() : fill_parts<false, true>();
    return fine_.porosity.empty() ? fill_parts<true, false>() : fill_parts<true, true>();
  }

 private:
  /// Returns their sum.
  template <bool HasConductivity, bool HasPorosity>
  Integrals fill_parts() {
    const std::array<float, 2> cos2 = overlap_.alignment(cell_);
    const ColumnIntegrator<HasConductivity, HasPorosity> fine{
        fine_.facies.data(),
        {fine_.conductivity[0].data(), fine_.conductivity[1].data(), fine_.conductivity[2].data()},
        fine_.porosity.data(),
        overlap_.grid().columns(),
        Float4{cos2[0], cos2[1], 0, 0},
        Float4{1 - cos2[0], 1 - cos2[1], 0, 0},
        volumes_.data()};
    Integrals* parts = parts_.data();
    Integrals whole;
    for (const Overlap::Slab& slab : overlap_.slabs(cell_)) {
      for (int layer = 0; layer < slab.layers; ++layer, parts += overlap_.spans(slab).size())
        whole.add(fill_layer(fine, slab, slab.first_face + layer - 1, parts));
    }
    return whole;
  }

  /// The layer is where the slab's largest stack has the level k, or at either end all that lies beyond the study.
  /// Other stacks are divided in the same proportions.
  template <class Fine>
  Integrals fill_layer(const Fine fine, const Overlap::Slab& slab, Index k, Integrals* parts) const {
    const Index levels = overlap_.grid().nz();
    const float from = k < slab.first_face ? slab.low : static_cast<float>(k);
    const float to = k + 2 == slab.first_face + slab.layers ? slab.high : static_cast<float>(k + 1);
    const Footprint::Stack* stack = overlap_.footprint(slab).stacks.data();
    Integrals sum;
    if (slab.level && k >= 0 && k < levels) {
      for (const Overlap::Span& span : overlap_.spans(slab))
        sum.add(*parts++ = fine.in_cell(k * fine.columns + (stack++)->column, span.weight * (to - from)));
      return sum;
    }
    const float first = (from - slab.low) / (slab.high - slab.low);
    const float last = (to - slab.low) / (slab.high - slab.low);
    for (const Overlap::Span& span : overlap_.spans(slab)) {
      // Measured from the slab's own faces, so that a stack with its span meets them exactly.
      const float below = span.low - slab.low;
      const float growth = span.high - slab.high - below;
      const float base = std::max({from + below + first * growth, span.low, 0.0F});
      const float top = std::min({to + below + last * growth, span.high, static_cast<float>(levels)});
      sum.add(*parts++ = fine.between((stack++)->column, base, top, span.weight));
    }
    return sum;
  }

  const Overlap& overlap_;
  FineCells fine_;
  Index facies_;
  Index cell_ = 0;
  std::vector<Integrals> parts_;
  std::array<double, no_facies> volumes_{};  ///< With room for any code.
};

/// GCC drops a call that only prefetches, unless it is inlined.
template <class T>
[[gnu::always_inline]] inline void prefetch_list(const std::vector<T>& list) {
  constexpr std::size_t in_cache_line = 64 / sizeof(T);
  const std::size_t count = std::min(list.size(), 6 * in_cache_line);  // The processor follows a longer one by itself.
  for (std::size_t n = 0; n < count; n += in_cache_line) __builtin_prefetch(&list[n]);
  if (count > 0) __builtin_prefetch(&list[count - 1]);
}

/// Under leaning pillars each cell has footprints of its own, whose lists lie all over the heap. Waiting for them would
/// take a quarter of the time, so they are asked for a few cells ahead.
[[gnu::always_inline]] inline void prefetch_footprints(const Overlap& overlap, Index cell) {
  constexpr Index cells_ahead = 3;  // Their work outlasts a wait for memory.
  if (cell + cells_ahead >= overlap.cells()) return;
  for (const Overlap::Slab& slab : overlap.slabs(cell + cells_ahead)) {
    const Footprint& footprint = overlap.footprint(slab);
    prefetch_list(footprint.stacks);
    for (const std::vector<Footprint::Patch>& patches : footprint.in_strips) prefetch_list(patches);
  }
}

bool is_uniform(const Integrals& whole) {
  const Float4 ratios = (whole.direct / whole.volume()) * (whole.reciprocal / whole.volume());
  return std::max({ratios[0], ratios[1], ratios[2]}) < bounds_agree;
}

Point equivalent_conductivity(const Overlap& overlap, Index cell, const Integrals* parts,
                              CardwellParsons& cardwell_parsons) {
  const CardwellParsons::Bounds bounds = cardwell_parsons.bounds(overlap, cell, parts);
  Point result{};
  for (int axis = 0; axis < 3; ++axis) result[axis] = std::sqrt(bounds.lower[axis] * bounds.upper[axis]);
  if (overlap.method() == UpscalingMethod::bounds) return result;
  const Permeameter permeameter(overlap, cell, parts);
  for (int axis = 0; axis < 3; ++axis) {
    const auto [least, most] = std::minmax(bounds.lower[axis], bounds.upper[axis]);
    const double solved = most < bounds_agree * least ? not_a_number : permeameter.conductivity(axis);
    // The flow through whole cells of the study keeps to the bounds by itself. With mixed or empty sites it may not.
    if (!std::isnan(solved)) result[axis] = std::clamp(solved, least, most);
  }
  return result;
}

}  // namespace

CoarseCells upscale_onto(const Overlap& overlap, const FineCells& fine, Index facies) {
  const Index cells = overlap.cells();
  const bool conducts = !fine.conductivity[0].empty();
  CoarseCells coarse{std::vector<std::uint8_t>(cells, no_facies), Matrix<float>(facies, cells)};
  for (std::vector<float>& along : coarse.conductivity) along.resize(conducts ? cells : 0);
  coarse.porosity.resize(fine.porosity.empty() ? 0 : cells);
  CellIntegrator integrator(overlap, fine, facies);
  CardwellParsons cardwell_parsons;
  for (Index cell = 0; cell < cells; ++cell) {
    prefetch_footprints(overlap, cell);
    const Integrals whole = integrator.integrate(cell);
    if (whole.volume() == 0) continue;
    const std::span<const double> volumes = integrator.volumes();
    const double total = std::accumulate(volumes.begin(), volumes.end(), 0.0);
    coarse.facies[cell] = static_cast<std::uint8_t>(std::ranges::max_element(volumes) - volumes.begin());
    for (Index n = 0; n < facies; ++n) coarse.fractions(n, cell) = static_cast<float>(volumes[n] / total);
    if (!fine.porosity.empty()) coarse.porosity[cell] = whole.porosity();
    if (!conducts) continue;
    const Point conductivity = is_uniform(whole)
                                   ? Point{whole.arithmetic_mean(0), whole.arithmetic_mean(1), whole.arithmetic_mean(2)}
                                   : equivalent_conductivity(overlap, cell, integrator.parts(), cardwell_parsons);
    for (int axis = 0; axis < 3; ++axis) coarse.conductivity[axis][cell] = static_cast<float>(conductivity[axis]);
  }
  return coarse;
}

}  // namespace cyclothem
