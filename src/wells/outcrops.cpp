#include "wells/outcrops.hpp"

#include <array>
#include <cmath>

#include "wells/formats/formats.hpp"
#include "wells/labels.hpp"
#include "wells/sheet.hpp"

namespace cyclothem {

std::vector<Outcrop> parse_outcrops(const TextFile& file, const std::vector<std::string>& facies, Log& log,
                                    const std::string& crs) {
  WellsSpec plain;
  plain.grid_crs = crs;
  Reading reading{plain};
  Sheet sheet(std::move(tabulate_wells(file, Content::logs, plain).front()), reading);
  sheet.columns().require(std::array{Role::x, Role::y, Role::facies});
  sheet.use_numbers({Role::x});
  LabelReader labels("facies", facies, plain);
  std::vector<Outcrop> outcrops;
  std::vector<Point> positions;
  for (const TableRow& row : sheet.table().rows) {
    const int code = labels.read(sheet.text(row, Role::facies), "", file.name, row.line);
    if (code == not_logged) continue;
    std::string fault;
    positions.push_back(sheet.position(row, fault));
    if (!fault.empty()) reading.problems.add(sheet.table().at(row), fault);
    outcrops.push_back({0, 0, code, sheet.table().at(row)});
  }
  labels.report(reading.problems, false);
  reading.problems.raise();
  sheet.project(positions);
  for (std::size_t n = 0; n < outcrops.size(); ++n) {
    outcrops[n].x = positions[n][0];
    outcrops[n].y = positions[n][1];
    if (std::isnan(positions[n][0])) reading.problems.add(outcrops[n].where, "the outcrop has no position");
  }
  reading.conclude(log);
  if (outcrops.empty()) log.warn(file.name + " has no row with a facies, so there are no outcrops");
  return outcrops;
}

}  // namespace cyclothem
