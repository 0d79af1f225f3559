#include "analysis/observe_cells.hpp"

#include <algorithm>

namespace cyclothem {
namespace {

void count_logged_pairs(std::span<const LoggedCell> cells, int axis, Index steps, PairTable& pairs) {
  const auto place = [](const LoggedCell& cell) { return std::array{cell.column.j, cell.column.i, cell.k}; };
  for (const LoggedCell& here : cells) {
    std::array<Index, 3> wanted = place(here);
    wanted[axis == 2 ? 2 : 1 - axis] += steps;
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

void count_gridded_pairs(std::span<const std::uint8_t> facies, std::span<const std::uint8_t> overprints,
                         const Survey& survey, Index steps, PairTable& pairs) {
  const Grid& grid = survey.grid;
  const Index stride = std::array{Index{1}, grid.nx(), grid.columns()}[survey.axis];
  const Index span = stride * grid.cells[survey.axis];  // No pair reaches from one such stretch into the next.
  const Index offset = stride * steps;
  for (const auto& [from, here] :
       {std::pair(PairTable::Of::facies, facies), std::pair(PairTable::Of::overprint, overprints)}) {
    for (const auto& [to, there] :
         {std::pair(PairTable::Of::facies, facies), std::pair(PairTable::Of::overprint, overprints)}) {
      for (Index first = 0; first < grid.size() && offset < span && !here.empty() && !there.empty(); first += span) {
        count_runs(&here[first], &there[first + offset], span - offset, pairs.block(from, to));
      }
    }
  }
}

}  // namespace

Observations observe_wells(std::span<const LoggedCell> cells, const Survey& survey) {
  Observations result(survey);

  for (const LoggedCell& cell : cells) ++result.by_level(cell.k, cell.label.facies);
  count_logged_pairs(cells, survey.axis, 0, result.in_place);
  count_logged_pairs(cells, survey.axis, 1, result.adjacent);
  for (std::size_t n = 0; n < survey.lags.size(); ++n)
    count_logged_pairs(cells, survey.axis, survey.steps(survey.lags[n]), result.at_lags[n]);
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
  count_gridded_pairs(facies, overprints, survey, 1, observations.adjacent);
  for (std::size_t n = 0; n < survey.lags.size(); ++n) {
    count_gridded_pairs(facies, overprints, survey, survey.steps(survey.lags[n]), observations.at_lags[n]);
  }
}

}  // namespace cyclothem
