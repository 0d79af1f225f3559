#include "commands/report/amounts.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "commands/thickness.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

constexpr std::size_t most_facies_mapped = 12;  // They share the bytes below, and more would blur each map.
/// The maps' share of the page's 10 MB.
constexpr double most_map_bytes = 600'000;

/// The largest by volume, in the study's order.
std::vector<Index> largest_facies(const FaciesVolumes& volumes) {
  std::vector<Index> order(volumes.mean.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Index facies) { return volumes.mean[facies]; });
  order.resize(std::min(order.size(), most_facies_mapped));
  std::ranges::sort(order);
  return order;
}

ReportSection volume_section(const FaciesAmounts& amounts, std::span<const std::string> names,
                             const std::string& over) {
  ReportSection section{
      "Volumes",
      {fmt::format("The bulk volume of each facies, in the grid's unit of length cubed, over {}. P10 is "
                   "the value that 10 % of them stay under.",
                   over)}};
  section.table = {{"facies", "P10", "P50", "P90", "mean"}};
  for (std::size_t facies = 0; facies < names.size(); ++facies) {
    std::vector<std::string>& row = section.table.emplace_back(1, names[facies]);
    for (const std::vector<double>& percentile : amounts.volumes.percentiles)
      row.push_back(fmt::format("{:.4g}", percentile[facies]));
    row.push_back(fmt::format("{:.4g}", amounts.volumes.mean[facies]));
  }
  if (amounts.realizations < 2) return section;
  for (const Index facies : largest_facies(amounts.volumes))
    section.charts.push_back(histogram(names[facies], column_of(amounts.volumes.of_each, facies)));
  section.columns = std::clamp<Index>(std::ssize(section.charts), 3, 4);
  return section;
}

/// One facies' maps share a scale.
ThicknessMaps::Facies thickness_planes(const FaciesAmounts& amounts, Index facies, const Grid& grid,
                                       const std::array<Index, 2>& pixels) {
  const Index count = std::ssize(amounts.volumes.mean);
  const auto map = [&](Index percentile) {
    return std::span(amounts.thickness).subspan((percentile * count + facies) * grid.columns(), grid.columns());
  };
  ThicknessMaps::Facies maps;
  for (const float value : map(std::ssize(reported_percentiles) - 1)) maps.most = std::fmax(maps.most, value);
  if (maps.most == 0) maps.most = grid.spacing[2];
  for (Index percentile = 0; percentile < std::ssize(reported_percentiles); ++percentile) {
    Plane& plane = maps.planes.emplace_back();
    for (Index n = 0; n < pixels[0] * pixels[1]; ++n) {
      const float value = map(percentile)[middle_of(n / pixels[0], pixels[1], grid.ny()) * grid.nx() +
                                          middle_of(n % pixels[0], pixels[0], grid.nx())];
      plane.push_back(std::isnan(value) ? no_facies : Slice::share_as_byte(value / maps.most));
    }
  }
  return maps;
}

}  // namespace

void add_amounts(const StoredEnsemble& ensemble, Index realizations, Document& document) {
  const Grid& grid = ensemble.layout().frame.grid();
  const std::vector<std::string>& names = ensemble.project().study.facies;
  const FaciesAmounts amounts =
      measure_amounts(ensemble.reader(), ensemble.layout(), {0, 0, grid.nx(), grid.ny()}, realizations, Communicator());
  const std::string over =
      (realizations < std::ssize(ensemble.numbers()) ? "the first " : "") + counted(realizations, "realization");
  document.sections.push_back(volume_section(amounts, names, over));
  if (grid.nx() == 1 || grid.ny() == 1) return;

  const std::vector<Index> shown = largest_facies(amounts.volumes);
  const auto side =
      static_cast<Index>(std::sqrt(most_map_bytes / static_cast<double>(reported_percentiles.size() * shown.size())));
  ThicknessMaps& maps = document.thickness;
  maps.note = fmt::format(
      "The total thickness of a facies in each column, over {}. Each column is ranked by itself, so no "
      "one realization looks like any of these maps.",
      over);
  maps.pixels = {std::min(grid.nx(), side), std::min(grid.ny(), side)};
  for (const int percentile : reported_percentiles) maps.titles.push_back(fmt::format("P{}", percentile));
  for (const Index facies : shown)
    maps.facies.emplace_back(thickness_planes(amounts, facies, grid, maps.pixels)).name = names[facies];
}

}  // namespace cyclothem
