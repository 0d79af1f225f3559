#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

// What a report shows. All text in it is plain, and the page keeps it so.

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

/// The cells of the grid across one axis. A picture's first axis is x, or y if the slice lies across x.
struct Slice {
  int axis = 0;
  Index position = 0;
  std::vector<double> offsets;  ///< For a section: elevation = offset + stretch · level in each column of pixels.
  std::vector<double> stretches;
  std::vector<Plane> codes;   ///< [variable · realizations + realization]
  std::vector<Plane> shares;  ///< Each facies' probability and then the entropy, from 0 to `full_share`.

  static constexpr int full_share = 250;
};

/// The logged cells of one column.
struct ShownLog {
  std::string name;
  Column column;
  double offset = 0;
  double stretch = 1;
  std::vector<std::array<Index, 3>> beds;  ///< The first cell, the one past the last, and the facies.
};

struct Viewer {
  struct Shown {
    std::string name;
    std::vector<LegendEntry> legend;
  };

  Grid grid;
  bool stratigraphic = false;
  std::array<Index, 3> pixels{};  ///< Along each axis: the cells, or fewer.
  std::vector<std::int64_t> realizations;
  std::vector<Shown> variables;  ///< The facies first.
  std::vector<Slice> slices;
  std::vector<ShownLog> logs;
  std::string statistics_note;
  double full_entropy = 1;
};

struct Finding {
  bool good = true;
  std::string text;
};

struct Document {
  std::string title;
  std::string subtitle;
  Viewer viewer;
  std::vector<ReportSection> sections;
  std::vector<Finding> verdict;
  ReportSection provenance;
};

/// One HTML file that needs no other, and no network.
std::string render_page(const Document& document);

/// Okabe and Ito's colours and then Tol's, which readers with any colour vision can tell apart; past those, hues in
/// turn.
std::string default_colour(std::size_t number);

}  // namespace cyclothem
