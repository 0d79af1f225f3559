#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/error.hpp"
#include "grid/grid.hpp"
#include "wells/soft_facies.hpp"

namespace cyclothem {

constexpr int not_logged = -1;

/// What a log says of one place.
struct Label {
  int facies = not_logged;     ///< Of several, the first.
  int overprint = not_logged;  ///< 0 is unaltered.
  int unit = not_logged;
  int soft = not_logged;  ///< Its position in `Wells::soft`, if the facies is doubtful or one of several.

  [[nodiscard]] bool logged() const { return facies != not_logged; }
  [[nodiscard]] bool is_soft() const { return soft != not_logged; }
  bool operator==(const Label&) const = default;
};

/// Where a row stands among the files of a study.
struct Source {
  int file = 0;
  int line = 0;
};

/// A straight stretch of a well with one label. `top` is the end nearer the well's head.
struct Segment {
  Point top{};
  Point base{};
  Label label;
  Source source;
};

/// A collar alone is a well too, with no segments or samples: it tells where the ground is.
struct Well {
  std::string name;
  std::vector<Segment> segments;  ///< From the head down, without overlaps. Unlogged stretches may be among them.
  std::vector<Segment> samples;   ///< Points that condition their own cell: a lone one, or those of a deviated well.

  /// The last bed of a table of tops, if nothing gives its base. Its `base` is its `top`, and it conditions the first
  /// cell whose centre lies below.
  std::optional<Segment> open_bed;

  /// The ground at the well's head, where a file gives its elevation. The log may begin below it.
  std::optional<Point> collar;

  [[nodiscard]] bool has_log() const { return !segments.empty() || !samples.empty() || open_bed.has_value(); }
};

/// The wells of a study in the order of their names, and after them the collars that have no rows among the logs.
///
/// The readers give world coordinates. A project holds its wells in grid coordinates, after `turn_onto`.
struct Wells {
  std::vector<std::string> files;
  std::vector<Well> wells;
  std::vector<std::string> notes;  ///< How the files were understood, for `check`.
  std::vector<SoftFacies> soft;    ///< Each different thing that soft rows say.

  /// Changes every position from world to grid coordinates.
  void turn_onto(const Grid& grid);

  [[nodiscard]] const SoftFacies& soft_of(const Label& label) const { return soft[label.soft]; }

  /// Leaves the stretches of soft rows unlogged. Returns whether any other row has a facies.
  bool forget_soft_rows();

  /// The number of wells that are more than a collar.
  [[nodiscard]] Index count_logs() const;

  /// The least and greatest coordinates with a facies. Throws if there are none.
  [[nodiscard]] std::pair<Point, Point> logged_extent() const;

  [[nodiscard]] Location locate(const Source& source) const { return {files[source.file], source.line}; }
};

}  // namespace cyclothem
