#include "commands/init/draft_wells.hpp"

#include <fmt/format.h>

#include <string>
#include <vector>

#include "core/text.hpp"
#include "wells/inspect.hpp"
#include "wells/keywords.hpp"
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
  std::vector<std::string> facies = logged_names(spec, Role::facies);
  std::erase_if(facies, [&](const std::string& code) {
    if (!(parse_number(code).value_or(0) < 0)) return false;
    spec.rename[code] = "";
    log.warn("the code " + code + " is taken to mean not logged; see wells.rename");
    return true;
  });
  if (facies.size() > most_plausible_facies) {
    throw InputError(
        {spec.files.front().string()},
        fmt::format("the facies column has {} different values ({}). Choose another with --set "
                    "wells.columns.facies=NAME, or group them by their words, as with --set 'wells.keywords={}'",
                    facies.size(), first_few(facies, 3), propose_keywords(facies)));
  }
  choose_grid_crs(spec, log);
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
