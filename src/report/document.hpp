#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "analysis/charts.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

// What a report shows. All text in it is plain, and the page keeps it so.

/// The cells of the grid across one axis. A picture's first axis is x, or y if the slice lies across x.
struct Slice {
  int axis = 0;
  Index position = 0;
  std::vector<double> offsets;  ///< For a section: elevation = offset + stretch · level in each column of pixels.
  std::vector<double> stretches;
  std::vector<Plane> codes;   ///< [variable · realizations + realization]
  std::vector<Plane> shares;  ///< Each facies' probability and then the entropy, from 0 to `full_share`.

  static constexpr int full_share = 250;  // Fits a byte, and leaves the highest values free as marks.
  static std::uint8_t share_as_byte(double share);
  /// The entropy that fills the scale: that of equally likely facies.
  static double full_entropy(Index facies);
  /// `counts` is [pixel, facies], over so many realizations.
  void set_shares(const Matrix<std::uint16_t>& counts, Index realizations);
};

/// The middle one of the items that one of fewer pixels, or parts, stands for.
inline Index middle_of(Index part, Index parts, Index items) { return (2 * part + 1) * items / (2 * parts); }

/// A section along a line with any number of bends.
struct Traverse {
  std::vector<std::array<double, 2>> points;  ///< In grid coordinates.
  std::vector<std::array<double, 2>> world_points;
  std::vector<double> distances;  ///< Of the points, along the line.
  std::array<Index, 2> pixels{};  ///< Along the line, and upward.
  Slice slice;                    ///< Its codes are the facies alone, and its offsets NaN where it has no deposit.
  Plane likeliest;
};

/// Percentiles of each facies' total thickness.
struct ThicknessMaps {
  struct Facies {
    std::string name;
    double most = 0;            ///< The thickness at `Slice::full_share`.
    std::vector<Plane> planes;  ///< One for each title.
  };

  std::string note;
  std::vector<std::string> titles;
  std::array<Index, 2> pixels{};
  std::vector<Facies> facies;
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

struct Document {
  std::string title;
  std::string subtitle;
  Viewer viewer;
  std::vector<Traverse> traverses;
  ThicknessMaps thickness;
  std::vector<ReportSection> sections;
  std::vector<Finding> verdict;
  ReportSection provenance;
};

/// One HTML file that needs no other, and no network.
std::string render_page(const Document& document);

}  // namespace cyclothem
