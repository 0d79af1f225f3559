#pragma once

#include "core/log.hpp"
#include "wells/sheet.hpp"

namespace cyclothem {

/// How a wells file places its rows vertically.
struct VerticalForm {
  Role top = Role::z_top;
  Role base = Role::z_base;  ///< The same as `top` for point samples.
  bool depths = false;       ///< Measured down from the collar, not elevations.

  [[nodiscard]] bool samples() const { return top == base; }
};

/// The form that the headings announce. One that the user has named a column of comes first.
VerticalForm form_by_headings(const Columns& columns, const Columns::Choices& choices);

/// Holds the form against the numbers: `top` and `base` that fall downward are elevations, with a warning. Throws
/// where depths and elevations cannot be told apart, or depths have no collar.
VerticalForm confirm_form(VerticalForm form, const Sheet& sheet, bool has_collar_elevation, Log& log);

}  // namespace cyclothem
