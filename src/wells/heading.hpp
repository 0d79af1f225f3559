#pragma once

#include <string>
#include <string_view>

namespace cyclothem {

/// A unit of length or angle in its short form ("m", "ft", "deg"), or empty if the text is none.
std::string unit_named(std::string_view text);

/// A column's heading, taken apart.
struct Heading {
  std::string name;  ///< As `letters_of` gives it.
  std::string unit;  ///< As `unit_named` gives it.
};

/// Understands "Top (m)", "top [ft]", "top_m", "TopFeet", "Top in metres" and "From_ft_bgs".
Heading split_heading(std::string_view heading);

/// The heading with a unit in brackets, if the text names one.
std::string with_unit(const std::string& heading, std::string_view unit);

}  // namespace cyclothem
