#include "wells/vertical_form.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/numbers.hpp"
#include "core/text.hpp"

namespace cyclothem {

VerticalForm form_by_headings(const Columns& columns, const Columns::Choices& choices) {
  const auto is_chosen = [&](Role role) {
    const auto choice = choices.find(role_names()[static_cast<int>(role)]);
    return choice != choices.end() && columns.has(role) && Columns::matches(columns.heading(role), choice->second);
  };
  std::array forms = {VerticalForm{Role::z_top, Role::z_base, false}, VerticalForm{Role::top, Role::base, true},
                      VerticalForm{Role::z, Role::z, false}, VerticalForm{Role::depth, Role::depth, true}};
  std::stable_partition(forms.begin(), forms.end(),
                        [&](const VerticalForm& form) { return is_chosen(form.top) || is_chosen(form.base); });
  for (const VerticalForm form : forms) {
    if (!columns.has(form.top) && !columns.has(form.base)) continue;
    columns.require(form.top);
    columns.require(form.base);
    return form;
  }
  if (!columns.has(Role::elevation)) columns.require(Role::z_top);
  return {Role::elevation, Role::elevation, false};
}

VerticalForm confirm_form(VerticalForm form, const Sheet& sheet, bool has_collar_elevation, Log& log) {
  int rising = 0;
  int falling = 0;
  double highest = -infinity;
  Problems reported_later;
  for (const TableRow& row : sheet.table().rows) {
    const double top = sheet.number(row, form.top, "", reported_later);
    const double base = sheet.number(row, form.base, "", reported_later);
    rising += base > top ? 1 : 0;
    falling += base < top ? 1 : 0;
    highest = std::max(highest, top);
  }
  const Columns& columns = sheet.columns();
  const std::string top = quote(columns.heading(form.top));
  const std::string base = quote(columns.heading(form.base));
  const std::string both = form.samples() ? top : top + " and " + base;
  const std::string as_elevations =
      form.samples() ? "wells.columns: {z: " + top + "}" : "wells.columns: {z_top: " + top + ", z_base: " + base + "}";

  if (!form.depths && rising > 1 && falling == 0) {
    throw InputError(columns.where(),
                     fmt::format("{} grow downward, as depths do, but stand for elevations. If they are depths, set "
                                 "wells.columns: {{top: {}, base: {}}} and give the collars' elevation",
                                 both, top, base));
  }
  if (form.depths && (falling > rising || (form.samples() && highest <= 0 && sheet.table().rows.size() > 1))) {
    if (has_collar_elevation && highest <= 0) {
      throw InputError(columns.where(), fmt::format("the values of {} may be elevations or negative depths. Make "
                                                    "depths positive, or for elevations set {}",
                                                    both, as_elevations));
    }
    log.warn(fmt::format(
        "{}: the values of {} fall downward, so they are read as elevations, not depths; confirm it with {}",
        columns.where().text(), both, as_elevations));
    form.depths = false;
  }
  if (form.depths && !has_collar_elevation) {
    throw InputError(columns.where(),
                     fmt::format("the values of {} are depths, but the collars' elevation is not given. Add an "
                                 "elevation column (or name one with wells.columns), a file wells.collars, or one "
                                 "wells.elevation for all",
                                 both));
  }
  return form;
}

}  // namespace cyclothem
