#include "wells/outcrops.hpp"

#include <array>

#include "wells/labels.hpp"
#include "wells/sheet.hpp"

namespace cyclothem {

std::vector<Outcrop> parse_outcrops(const TextFile& file, const std::vector<std::string>& facies, Log& log) {
  const WellsSpec plain;
  Sheet sheet(file, plain);
  for (const Role role : {Role::x, Role::y, Role::facies}) sheet.columns().require(role);
  std::string no_unit;
  sheet.use_numbers(std::array{Role::x, Role::y}, no_unit, log);
  LabelReader labels("facies", facies, plain);
  Problems problems;
  std::vector<Outcrop> outcrops;
  for (const TableRow& row : sheet.table().rows) {
    const Location where = sheet.table().at(row);
    const int code = labels.read(sheet.text(row, Role::facies), "", where);
    if (code == not_logged) continue;
    outcrops.push_back(
        {sheet.number(row, Role::x, "", problems), sheet.number(row, Role::y, "", problems), code, where});
  }
  labels.report(problems, false);
  problems.raise();
  if (outcrops.empty()) log.warn(file.name + " has no row with a facies, so there are no outcrops");
  return outcrops;
}

}  // namespace cyclothem
