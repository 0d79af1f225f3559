#include "regrid/upscaling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "grid/variable.hpp"
#include "regrid/cardwell_parsons.hpp"
#include "regrid/overlap.hpp"
#include "regrid/permeameter.hpp"

namespace cyclothem {
namespace {

/// Bounds this close, as those of layers are, leave nothing for a solve to find.
constexpr double bounds_agree = 1 + 1e-5;

/// Fills the lattice of one cell after another.
class LatticeFiller {
 public:
  LatticeFiller(const Overlap& overlap, const FineCells& fine, Index facies)
      : overlap_(overlap),
        fine_(fine),
        columns_(overlap.grid().columns()),
        levels_(static_cast<float>(overlap.grid().nz())),
        volumes_(facies) {}

  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  /// Of each facies, as shares of the cell's.
  [[nodiscard]] const std::vector<double>& volumes() const { return volumes_; }

  /// The cell must have a slab.
  void fill(Index cell) {
    const std::span<const Overlap::Slab> slabs = overlap_.slabs(cell);
    const std::array<Index, 2>& sites = overlap_.footprint(slabs.front()).sites;
    lattice_.shape = {sites[0], sites[1], 0};
    for (const Overlap::Slab& slab : slabs) lattice_.shape[2] += slab.layers;
    std::ranges::copy(overlap_.size(cell), lattice_.size.begin());
    lattice_.sites.assign(sites[0] * sites[1] * lattice_.shape[2], {});
    std::ranges::fill(volumes_, 0);
    cos2_ = overlap_.alignment(cell);
    Integrals* layer = lattice_.sites.data();
    for (const Overlap::Slab& slab : slabs) {
      add_slab(slab, layer);
      layer += slab.layers;
    }
  }

 private:
  /// `lowest` is the slab's lowest layer in the first site.
  void add_slab(const Overlap::Slab& slab, Integrals* lowest) {
    const Footprint& footprint = overlap_.footprint(slab);
    const Footprint::Stack* stack = footprint.stacks.data();
    const Footprint::Patch* patches = footprint.patches.data();
    const Index height = lattice_.shape[2];
    for (const Overlap::Span& span : overlap_.spans(slab)) {
      // A stack is divided in the proportions of the largest. Where the two agree, this is exact in doubles.
      const double stretch = (double{span.high} - span.low) / (double{slab.high} - slab.low);
      float from = std::max(span.low, 0.0F);
      for (int layer = 0; layer < slab.layers; ++layer) {
        const auto face = static_cast<float>(span.low + (slab.first_face + layer - double{slab.low}) * stretch);
        const float to = std::min(layer + 1 < slab.layers ? face : span.high, levels_);
        if (to <= from) continue;
        const Integrals part = integrate(stack->column, from, to, span.weight);
        for (std::uint32_t n = 0; n < stack->patches; ++n)
          lowest[patches[n].site * height + layer].add(part, patches[n].share);
        from = to;
      }
      patches += (stack++)->patches;
    }
  }

  /// Over part of one of the study's columns. Its cells are layers: side by side for lateral flow, and in series for
  /// vertical flow.
  Integrals integrate(Index column, float from, float to, float weight) {
    float volume = 0;
    float pores = 0;
    float first = 0;
    float second = 0;
    float resistance = 0;
    for (auto k = static_cast<Index>(from); static_cast<float>(k) < to; ++k) {
      const Index at = k * columns_ + column;
      if (fine_.facies[at] >= volumes_.size()) continue;
      const float part = weight * (std::min(to, static_cast<float>(k + 1)) - std::max(from, static_cast<float>(k)));
      volume += part;
      volumes_[fine_.facies[at]] += part;
      if (!fine_.porosity.empty()) pores += part * fine_.porosity[at];
      if (fine_.conductivity[0].empty()) continue;
      const float x = fine_.conductivity[0][at];
      const float y = fine_.conductivity[1][at];
      first += part * (cos2_[0] * x + (1 - cos2_[0]) * y);
      second += part * (cos2_[1] * x + (1 - cos2_[1]) * y);
      resistance += part / fine_.conductivity[2][at];
    }
    if (first == 0) return {{0, 0, 0, pores, 0, 0, 0, volume}};
    return {{first, second, volume * (volume / resistance), pores, volume * (volume / first),
             volume * (volume / second), resistance, volume}};
  }

  const Overlap& overlap_;
  FineCells fine_;
  Index columns_;
  float levels_;
  std::array<float, 2> cos2_{};
  Lattice lattice_;
  std::vector<double> volumes_;
};

Point equivalent_conductivity(const Lattice& lattice, const CardwellParsons::Bounds& bounds, UpscalingMethod method) {
  Point result{};
  std::optional<Permeameter> permeameter;
  for (int axis = 0; axis < 3; ++axis) {
    result[axis] = std::sqrt(bounds.lower[axis] * bounds.upper[axis]);
    if (method == UpscalingMethod::bounds) continue;
    const double least = std::min(bounds.lower[axis], bounds.upper[axis]);
    const double most = std::max(bounds.lower[axis], bounds.upper[axis]);
    if (most < bounds_agree * least) continue;
    if (!permeameter) permeameter.emplace(lattice);
    // The flow through a full box keeps to the bounds by itself. One that was continued into empty sites may not.
    result[axis] = std::clamp(permeameter->conductivity(axis), least, most);
  }
  return result;
}

}  // namespace

CoarseCells upscale_onto(const Overlap& overlap, const FineCells& fine, Index facies, UpscalingMethod method) {
  const Index cells = overlap.cells();
  const bool conducts = !fine.conductivity[0].empty();
  CoarseCells coarse{std::vector<std::uint8_t>(cells, no_facies), Matrix<float>(facies, cells)};
  for (std::vector<float>& along : coarse.conductivity) along.resize(conducts ? cells : 0);
  coarse.porosity.resize(fine.porosity.empty() ? 0 : cells);
  LatticeFiller filler(overlap, fine, facies);
  CardwellParsons cardwell_parsons;
  for (Index cell = 0; cell < cells; ++cell) {
    if (overlap.slabs(cell).empty()) continue;
    filler.fill(cell);
    const std::vector<double>& volumes = filler.volumes();
    const double total = std::accumulate(volumes.begin(), volumes.end(), 0.0);
    if (total == 0) continue;
    coarse.facies[cell] = static_cast<std::uint8_t>(std::ranges::max_element(volumes) - volumes.begin());
    for (Index n = 0; n < facies; ++n) coarse.fractions(n, cell) = static_cast<float>(volumes[n] / total);
    const CardwellParsons::Bounds bounds = cardwell_parsons.bounds(filler.lattice());
    if (!fine.porosity.empty()) coarse.porosity[cell] = bounds.whole.of[Integrals::pores] / bounds.whole.volume();
    if (!conducts) continue;
    const Point conductivity = equivalent_conductivity(filler.lattice(), bounds, method);
    for (int axis = 0; axis < 3; ++axis) coarse.conductivity[axis][cell] = static_cast<float>(conductivity[axis]);
  }
  return coarse;
}

}  // namespace cyclothem
