#include "commands/init/draft_wells.hpp"

#include <fmt/format.h>

#include <string>
#include <vector>

#include "core/text.hpp"
#include "wells/read_wells.hpp"

namespace cyclothem {
namespace {

std::vector<std::string> logged_units(const WellsSpec& spec) {
  try {
    return logged_names(spec, Role::unit);
  } catch (const InputError&) {
    return {};  // The column is optional, and any other fault has shown with the facies.
  }
}

}  // namespace

DraftedWells draft_wells(WellsSpec spec, Log& log) {
  for (const std::string& code : logged_names(spec, Role::facies)) {
    if (!(parse_number(code).value_or(0) < 0)) continue;
    spec.rename[code] = "";
    log.warn("the code " + code + " is taken to mean not logged; see wells.rename");
  }
  const std::vector<std::string> facies = logged_names(spec, Role::facies);
  if (facies.size() > 30) {
    throw InputError(
        {spec.files.front().string()},
        fmt::format(
            "the facies column has {} different values ({}). Choose another with --set wells.columns.facies=NAME, or "
            "group them with --set wells.rename={{CODE: NAME}}",
            facies.size(), first_few(facies, 3)));
  }
  const Vocabulary names{facies, {}, logged_units(spec)};
  Log first_try;
  Wells wells;
  try {
    wells = read_wells(spec, names, first_try);
  } catch (const InputError&) {
    spec.skip_overlaps = true;  // If overlaps were not the only fault, the second try fails too.
    wells = read_wells(spec, names, first_try);
  }
  for (const std::string& warning : first_try.warnings()) log.warn(warning);

  return {spec, names, wells};
}

}  // namespace cyclothem
