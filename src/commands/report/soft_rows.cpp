#include "commands/report/soft_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <numeric>

#include "core/text.hpp"

namespace cyclothem {
namespace {

constexpr std::size_t most_soft_rows_listed = 30;  // About a screen; the verdict counts them all.

/// One row of a log, with the facies that the realizations have in its cells.
struct TalliedRow {
  const LoggedCell* first = nullptr;
  Bounds elevations{infinity, -infinity};
  Index cells = 0;
  std::vector<double> counts;
  double agreement = 0;  ///< The share of those that it names.
};

std::vector<TalliedRow> tally_rows(const Setting& setting, const Matrix<std::uint16_t>& counts) {
  std::map<std::pair<int, int>, TalliedRow> by_source;
  for (Index n = 0; n < counts.rows(); ++n) {
    const LoggedCell& cell = setting.soft[n];
    TalliedRow& row = by_source.try_emplace({cell.source.file, cell.source.line}, TalliedRow{&cell}).first->second;
    const auto edge = [&](double side) {
      return setting.frame.elevation(cell.column, setting.grid().centre(2, cell.k) + side * setting.grid().spacing[2]);
    };
    row.elevations = {std::min(row.elevations.lower, edge(-0.5)), std::max(row.elevations.upper, edge(0.5))};
    ++row.cells;
    row.counts.resize(counts.columns());
    std::ranges::transform(row.counts, counts.row(n), row.counts.begin(), std::plus());
  }
  std::vector<TalliedRow> rows;
  for (auto& entry : by_source) {
    TalliedRow& row = rows.emplace_back(std::move(entry.second));
    const double total = std::max(std::accumulate(row.counts.begin(), row.counts.end(), 0.0), 1.0);
    for (const int facies : setting.wells.soft_of(row.first->label).named)
      row.agreement += std::exchange(row.counts[facies], 0) / total;
  }
  return rows;
}

}  // namespace

void SoftRowTally::add(const Tile& tile, std::span<const std::uint8_t> facies) {
  const std::vector<LoggedCell>& cells = setting_->soft;
  const auto row_of = [](const LoggedCell& cell) { return cell.column.j; };
  for (auto cell = std::ranges::lower_bound(cells, tile.j, {}, row_of);
       cell != cells.end() && cell->column.j < tile.j + tile.ny; ++cell) {
    if (!tile.holds(cell->column)) continue;
    const std::uint8_t code = facies[cell->k * tile.columns() + tile.offset(cell->column)];
    if (code < counts_.columns()) ++counts_(cell - cells.begin(), code);
  }
}

// Rows go by the cells in which the ensemble has less of their facies than they claim, so that a thick bed that is
// overruled comes before a thin one that any smooth field would pass over.
ReportSection SoftRowTally::section(Index realizations, std::vector<Finding>& verdict) const {
  const Setting& setting = *setting_;
  std::vector<TalliedRow> rows = tally_rows(setting, counts_);
  if (rows.empty()) return {};
  const auto shortfall = [&](const TalliedRow& row) {
    return static_cast<double>(row.cells) * (setting.wells.soft_of(row.first->label).confidence - row.agreement);
  };
  const auto overruled = [](const TalliedRow& row) { return row.agreement < 0.5; };
  std::ranges::stable_sort(rows, std::greater(),
                           [&](const TalliedRow& row) { return std::pair(overruled(row), shortfall(row)); });
  const Index doubted = std::ranges::count_if(rows, overruled);
  const std::string fact = fmt::format("The ensemble has another facies more often than not in {} of {}.", doubted,
                                       counted(std::ssize(rows), "soft row"));
  verdict.push_back({true, fact + (doubted > 0 ? " They are the logs to look at again." : "")});

  ReportSection section{
      "Soft rows that the ensemble disbelieves",
      {fact,
       fmt::format("Agreement is the share of a row's cells that have a facies that it names, over {}. Rows under 50 % "
                   "come first, and among them those with the most cells' worth of agreement below their confidence. A "
                   "row comes high if its neighbours contradict it, or if its bed is too thin for the covariance.",
                   counted(realizations, "realization"))}};
  section.table = {{"Well", "Row", "Top", "Base", "Logged", "Confidence", "Agreement", "Most often instead"}};
  for (const TalliedRow& row : rows) {
    if (section.table.size() > most_soft_rows_listed) break;
    if (!overruled(row) && shortfall(row) < 1e-9) continue;
    const SoftFacies& soft = setting.wells.soft_of(row.first->label);
    Location where = setting.wells.locate(row.first->source);
    where.file = std::filesystem::path(where.file).filename().string();
    section.table.push_back({setting.wells.wells[row.first->well].name, where.text(),
                             fmt::format("{:.6g}", row.elevations.upper), fmt::format("{:.6g}", row.elevations.lower),
                             soft.text(setting.names.facies), fmt::format("{:.3g} %", 100 * soft.confidence),
                             fmt::format("{:.0f} %", 100 * row.agreement),
                             setting.names.facies[std::ranges::max_element(row.counts) - row.counts.begin()]});
  }
  if (section.table.size() == 1) section.table.clear();
  return section;
}

}  // namespace cyclothem
