#pragma once

namespace cyclothem {

/// The significant digits of `format_rounded`. Sums in single precision have no more.
constexpr int rounded_digits = 6;
/// The room that it needs, which is more than the text that it leaves.
constexpr int rounded_room = 24;

/// Writes what printf's "%g" would, up to the rounding of a tie, and returns the end. It is several times as fast as
/// std::to_chars, which would take most of an export's time.
char* format_rounded(double value, char* text);

}  // namespace cyclothem
