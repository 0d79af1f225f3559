#include "analysis/observe_cells.hpp"

#include <algorithm>

namespace cyclothem {
namespace {

void count_logged_pairs(std::span<const LoggedCell> cells, const std::array<Index, 3>& offset, PairTable& pairs) {
  const auto place = [](const LoggedCell& cell) { return std::array{cell.column.j, cell.column.i, cell.k}; };
  for (const LoggedCell& here : cells) {
    const std::array wanted = {here.column.j + offset[1], here.column.i + offset[0], here.k + offset[2]};
    const auto there = std::ranges::lower_bound(cells, wanted, {}, place);
    if (there != cells.end() && place(*there) == wanted) pairs.add(here.label, there->label);
  }
}

/// Neighbouring cells mostly make the same pair, so it is counted by runs. Codes past the table have no facies.
void count_runs(const std::uint8_t* here, const std::uint8_t* there, Index length, MatrixView<double> counts) {
  for (Index first = 0, end = 0; first < length; first = end) {
    while (end < length && here[end] == here[first] && there[end] == there[first]) ++end;
    if (here[first] < counts.rows && there[first] < counts.columns)
      counts(here[first], there[first]) += static_cast<double>(end - first);
  }
}

/// The cells along one axis whose partners, so many further on, are in the grid too.
Range paired_cells(Index cells, Index offset) {
  return {std::max<Index>(-offset, 0), std::max<Index>(cells - std::abs(offset), 0)};
}

void count_offset_pairs(std::span<const std::uint8_t> here, std::span<const std::uint8_t> there, const Grid& grid,
                        const std::array<Index, 3>& offset, MatrixView<double> counts) {
  const Range x = paired_cells(grid.nx(), offset[0]);
  const Range y = paired_cells(grid.ny(), offset[1]);
  const Range z = paired_cells(grid.nz(), offset[2]);
  const Index apart = (offset[2] * grid.ny() + offset[1]) * grid.nx() + offset[0];
  for (Index k = z.first; k < z.end() && x.count > 0; ++k) {
    for (Index j = y.first; j < y.end(); ++j) {
      const Index first = (k * grid.ny() + j) * grid.nx() + x.first;
      count_runs(&here[first], &there[first + apart], x.count, counts);
    }
  }
}

void count_gridded_pairs(std::span<const std::uint8_t> facies, std::span<const std::uint8_t> overprints,
                         const Survey& survey, double lag, PairTable& pairs) {
  for (const auto& [from, here] :
       {std::pair(PairTable::Of::facies, facies), std::pair(PairTable::Of::overprint, overprints)}) {
    for (const auto& [to, there] :
         {std::pair(PairTable::Of::facies, facies), std::pair(PairTable::Of::overprint, overprints)}) {
      if (!here.empty() && !there.empty())
        count_offset_pairs(here, there, survey.grid, survey.offset(lag), pairs.block(from, to));
    }
  }
}

}  // namespace

Observations observe_wells(std::span<const LoggedCell> cells, const Survey& survey) {
  Observations result(survey);

  for (const LoggedCell& cell : cells) ++result.by_level(cell.k, cell.label.facies);
  count_logged_pairs(cells, {}, result.in_place);
  count_logged_pairs(cells, survey.offset(survey.step()), result.adjacent);
  for (std::size_t n = 0; n < survey.lags.size(); ++n)
    count_logged_pairs(cells, survey.offset(survey.lags[n]), result.at_lags[n]);
  return result;
}

void observe_realization(std::span<const std::uint8_t> facies, std::span<const std::uint8_t> overprints,
                         const Survey& survey, Observations& observations) {
  const Grid& grid = survey.grid;

  for (Index k = 0; k < grid.nz(); ++k) {
    std::array<Index, 256> counts{};
    for (const std::uint8_t code : facies.subspan(k * grid.columns(), grid.columns())) ++counts[code];
    for (Index f = 0; f < survey.facies; ++f) observations.by_level(k, f) += static_cast<double>(counts[f]);
  }
  if (!overprints.empty()) count_gridded_pairs(facies, overprints, survey, 0, observations.in_place);
  count_gridded_pairs(facies, overprints, survey, survey.step(), observations.adjacent);
  for (std::size_t n = 0; n < survey.lags.size(); ++n) {
    count_gridded_pairs(facies, overprints, survey, survey.lags[n], observations.at_lags[n]);
  }
}

}  // namespace cyclothem
