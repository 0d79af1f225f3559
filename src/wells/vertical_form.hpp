#pragma once

#include <vector>

#include "wells/sheet.hpp"

namespace cyclothem {

/// How a table of logs places its rows vertically.
struct VerticalForm {
  enum class Shape { intervals, thicknesses, tops, bases, samples };
  enum class Measure {
    elevation,
    measured_depth,  ///< From the collar, along the hole.
    vertical_depth,  ///< From the collar, straight down.
    below_sea_level
  };

  Shape shape = Shape::intervals;
  Measure measure = Measure::elevation;
  Role top = Role::z_top;
  Role base = Role::z_base;  ///< The same as `top` where a row has one level.

  [[nodiscard]] bool has_two_levels() const { return top != base; }
  [[nodiscard]] bool from_collar() const {
    return measure == Measure::measured_depth || measure == Measure::vertical_depth;
  }
};

/// The form that the headings announce. One that the user has named a column of comes first. Throws, with all that is
/// missing, unless the sheet has a form and the other `needed` columns.
VerticalForm form_by_headings(const Sheet& sheet, std::vector<Role> needed);

/// Holds the form against the sheet's numbers, which must be in use. `top` and `base` that fall downward are
/// elevations, and samples that look like tops get a warning. Throws where depths and elevations cannot be told apart,
/// where depths have no collar, and where a column that is not known seems to hold the bases.
VerticalForm confirm_form(VerticalForm form, const Sheet& sheet, bool has_collar_elevation, Reading& reading);

}  // namespace cyclothem
