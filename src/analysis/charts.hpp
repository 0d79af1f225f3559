#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/matrix.hpp"

namespace cyclothem {

// What anyone may hand to the report. All text in it is plain, and the page keeps it so.

struct LegendEntry {
  std::string name;
  std::string colour;
};

/// Bytes on a rectangle, row by row from the bottom. 255 is blank.
using Plane = std::vector<std::uint8_t>;

struct Chart {
  struct Series {
    std::string
        kind;  ///< "line", "dashed", "dots", "bars", "band" from `x` to `x_end` or `y` to `y_end`, or "upright".
    std::string name;  ///< Empty for none in the legend.
    std::string colour;
    std::vector<double> x;
    std::vector<double> y;
    std::vector<double> x_end;
    std::vector<double> y_end;
  };

  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  bool log_x = false;
  std::vector<double> x_range;  ///< Empty to fit the series.
  std::vector<double> y_range;
  Plane picture;  ///< A square of positions in the section's legend, under the series.
};

struct ReportSection {
  std::string title;
  std::vector<std::string> paragraphs;
  std::vector<Chart> charts;
  Index columns = 3;                            ///< Of charts.
  std::vector<LegendEntry> legend;              ///< For the charts' pictures.
  std::vector<std::vector<std::string>> table;  ///< The first row is the header.
  std::string listing;
};

/// One line of the report's verdict.
struct Finding {
  bool good = true;
  std::string text;
};

/// The colours of the three sources that charts compare.
namespace ink {
constexpr const char* wells = "#1d2430";
constexpr const char* model = "#d55e00";
constexpr const char* ensemble = "#0072b2";
}  // namespace ink

/// Of one section, so that the page stays light.
constexpr std::size_t most_charts = 24;

/// For a table: nothing for NaN, and "never" for an infinite time.
std::string three_digits(double value);

/// On a logarithmic axis, values that are not positive are left out.
Chart histogram(std::string title, std::vector<double> values, bool log_x = false);

/// A line for each chain. `values` is [chain, step].
Chart traces(std::string title, const std::string& step_name, MatrixView<const double> values);

/// Okabe and Ito's colours and then Tol's, which readers with any colour vision can tell apart; past those, hues in
/// turn.
std::string default_colour(std::size_t number);

}  // namespace cyclothem
