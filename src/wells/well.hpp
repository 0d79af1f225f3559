#pragma once

#include <string>
#include <vector>

#include "core/error.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

constexpr int not_logged = -1;

/// What a log says of one place.
struct Label {
  int facies = not_logged;
  int overprint = not_logged;  ///< 0 is unaltered.
  int unit = not_logged;

  [[nodiscard]] bool logged() const { return facies != not_logged; }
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

struct Well {
  std::string name;
  std::vector<Segment> segments;  ///< From the head down, without overlaps. Unlogged stretches may be among them.
  std::vector<Segment> samples;   ///< Points that condition their own cell: a lone one, or those of a deviated well.
};

/// The wells of a study, in the order of their names.
struct Wells {
  std::vector<std::string> files;
  std::vector<Well> wells;

  /// The least and greatest coordinates with a facies. Throws if there are none.
  [[nodiscard]] std::pair<Point, Point> logged_extent() const;

  [[nodiscard]] Location locate(const Source& source) const { return {files[source.file], source.line}; }
};

}  // namespace cyclothem
