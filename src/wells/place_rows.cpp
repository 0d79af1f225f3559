#include "wells/place_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace cyclothem {
namespace {

/// A row as if the hole were vertical, with what is needed to move it onto the hole.
struct UprightRow {
  Segment segment;
  const LogRow* row = nullptr;
  VerticalForm form;

  [[nodiscard]] bool along_hole() const { return form.measure == VerticalForm::Measure::measured_depth; }
};

double elevation_of_level(double level, const LogRow& row, const VerticalForm& form) {
  if (form.from_collar()) return row.elevation - level;
  return form.measure == VerticalForm::Measure::below_sea_level ? -level : level;
}

class WellPlacer {
 public:
  WellPlacer(const NamedRows& parts, const std::vector<std::string>& files, std::vector<OverlappingRows>& overlaps,
             Reading& reading)
      : parts_(parts), files_(files), overlaps_(overlaps), reading_(reading) {
    name_ = std::ranges::min_element(parts, {}, &LogRows::name)->name;
    for (const LogRows& part : parts) {
      for (const LogRow& row : part.rows) {
        if (std::isnan(row.top + row.base)) continue;
        const Point top{row.x, row.y, elevation_of_level(row.top, row, part.form)};
        const Point base{row.x, row.y, elevation_of_level(row.base, row, part.form)};
        rows_.push_back({{top, base, row.label, {part.table, row.line}}, &row, part.form});
      }
      const auto inclined = [](const Station& station) { return station.direction[2] > -1 + 1e-15; };
      if (path_ || std::ranges::none_of(part.stations, inclined)) continue;
      path_.emplace(part.stations);
      if (part.stations.front().depth == 0 && part.stations.front().direction[2] > -0.1) {
        reading.well_warnings.add(name_,
                                  "a hole that starts level or upward. An inclination is from the vertical and a "
                                  "dip from the horizontal; wells.columns can say which a column is");
      }
    }
  }

  Well place() {
    const std::optional<Point> collar = find_collar();
    close_tops();
    close_bases();
    const auto differs = [&](const UprightRow& one) {
      return one.row->x != rows_[0].row->x || one.row->y != rows_[0].row->y;
    };
    wanders_ = std::ranges::any_of(rows_, differs);
    const bool unrolled =
        path_ && !wanders_ && !rows_.empty() && std::ranges::all_of(rows_, [&](const UprightRow& one) {
          return one.along_hole() && one.row->elevation == rows_[0].row->elevation;
        });
    std::vector<Segment> intervals;
    std::vector<Segment> samples;
    for (const UprightRow& one : rows_) {
      const bool sample = one.form.shape == VerticalForm::Shape::samples;
      (sample ? samples : intervals).push_back(path_ && !unrolled ? moved_onto_path(one) : one.segment);
      if (wanders_ && !path_ && (one.along_hole() || !sample) && !std::exchange(warned_, true)) {
        reading_.well_warnings.add(
            name_, "x and y that change between rows; each row stands at its own, and depths are taken as vertical");
      }
    }
    Well well = assemble_well(name_, std::move(intervals), samples, overlaps_);
    if (open_bed_) well.open_bed = path_ && !unrolled ? moved_onto_path(*open_bed_) : open_bed_->segment;
    if (unrolled) roll_onto_path(well, std::move(samples));
    well.collar = collar;
    return well;
  }

 private:
  /// Where several tables give one, the highest. Beside elevations, a column that is not constant is no collar's.
  [[nodiscard]] std::optional<Point> find_collar() const {
    std::optional<Point> collar;
    for (const LogRows& part : parts_) {
      const auto height = [&](const LogRow& row) {
        return std::isnan(row.top) ? -infinity : elevation_of_level(row.top, row, part.form);
      };
      const LogRow& head = *std::ranges::max_element(part.rows, {}, height);
      const bool constant =
          std::ranges::all_of(part.rows, [&](const LogRow& row) { return row.elevation == head.elevation; });
      const double ground = part.datum_above_ground ? part.ground : head.elevation;
      // A log that has its own x and y may begin far to the side of its collar.
      const bool upright =
          std::ranges::all_of(part.rows, [&](const LogRow& row) { return row.x == head.x && row.y == head.y; });
      if (std::isnan(ground) || !constant || (!upright && ground - height(head) > 1)) continue;
      if (!part.form.from_collar() && ground < height(head) - 1e-6) continue;
      if (!collar || ground > (*collar)[2]) collar = {head.x, head.y, ground};
    }
    return collar;
  }

  /// The rows of one shape, from the top down.
  std::vector<UprightRow*> rows_shaped(VerticalForm::Shape shape) {
    std::vector<UprightRow*> found;
    for (UprightRow& one : rows_) {
      if (one.form.shape == shape) found.push_back(&one);
    }
    std::ranges::stable_sort(found, std::greater(), [](const UprightRow* one) { return one->segment.top[2]; });
    return found;
  }

  /// Tops that are headed as depths, but begin at the collar's elevation and lie below it, may be elevations.
  void require_depths(const UprightRow& first, const UprightRow& last) const {
    const double collar = last.row->elevation;
    if (!last.form.from_collar() || first.row->top == 0 || &first == &last || std::abs(last.row->top - collar) > 0.011)
      return;
    reading_.problems.add(
        {files_[last.segment.source.file], last.row->line},
        fmt::format("well {}: the tops are taken for depths, but end at the collar's elevation, {:g}", name_, collar));
    reading_.problems.advise("If the tops are elevations, set wells.columns: {z_top: NAME}.");
  }

  void close_tops() {
    const std::vector<UprightRow*> tops = rows_shaped(VerticalForm::Shape::tops);
    if (tops.empty()) return;
    UprightRow& last = *tops.back();
    if (!reading_.spec.columns.contains("top")) require_depths(*tops.front(), last);
    double head = last.row->elevation;
    if (std::isnan(head) && !std::isnan(last.row->total_depth)) {
      head = tops.front()->segment.top[2];
      reading_.well_warnings.add(name_, "a total depth but no collar's elevation, so it is counted from the first top");
    }
    const double deepest = last.segment.top[2];
    double below = head - last.row->total_depth;
    if (below > deepest + 1e-6)
      reading_.well_warnings.add(name_, "a total depth above the last top, which is not used");
    if (!(below <= deepest + 1e-6)) {
      below = deepest;
      if (last.segment.label.logged()) {
        open_bed_ = last;
        reading_.well_warnings.add(
            name_, "no base for the last bed, which is logged in its first cell only; a total_depth would give one");
      }
      const UprightRow* twin = tops.size() > 1 ? tops[tops.size() - 2] : nullptr;
      if (twin != nullptr && twin->segment.top[2] == deepest && twin->segment.label != last.segment.label) {
        overlaps_.push_back({twin->segment, last.segment});
        open_bed_.reset();
      }
    }
    below = std::min(below, deepest);
    for (std::size_t n = tops.size(); n-- > 0;) {
      if (n + 1 < tops.size() && tops[n + 1]->segment.top[2] < tops[n]->segment.top[2])
        below = tops[n + 1]->segment.top[2];
      tops[n]->segment.base[2] = below;
    }
  }

  /// A bed begins at the base of the one above, and the first at the collar.
  void close_bases() {
    const std::vector<UprightRow*> bases = rows_shaped(VerticalForm::Shape::bases);
    double above = bases.empty() ? 0 : std::max(bases.front()->row->elevation, bases.front()->segment.base[2]);
    for (std::size_t n = 0; n < bases.size(); ++n) {
      if (n > 0 && bases[n - 1]->segment.base[2] > bases[n]->segment.base[2]) above = bases[n - 1]->segment.base[2];
      bases[n]->segment.top[2] = above;
    }
  }

  /// For a row that has coordinates of its own, or a vertical measure: the survey gives it only what it lacks.
  Segment moved_onto_path(const UprightRow& one) {
    Segment segment = one.segment;
    double middle = one.row->measured_depth;
    if (one.along_hole()) {
      const double collar = one.row->elevation;
      middle = collar - (segment.top[2] + segment.base[2]) / 2;
      const double top = collar + path_->offset(collar - segment.top[2])[2];
      const double base = collar + path_->offset(collar - segment.base[2])[2];
      segment.top[2] = std::max(top, base);
      segment.base[2] = std::min(top, base);
    }
    if (wanders_) return segment;
    if (std::isnan(middle)) {
      if (!std::exchange(warned_, true))
        reading_.well_warnings.add(name_, "a survey but no depths along the hole, so the log is taken as vertical");
      return segment;
    }
    const Point aside = path_->offset(middle);
    for (int axis = 0; axis < 2; ++axis) segment.top[axis] = segment.base[axis] += aside[axis];
    return segment;
  }

  /// Bends a well that was joined up as if it were vertical.
  void roll_onto_path(Well& well, std::vector<Segment> samples) const {
    const Point head{rows_[0].row->x, rows_[0].row->y, rows_[0].row->elevation};
    const auto at_depth = [&](double depth) {
      const Point offset = path_->offset(depth);
      return Point{head[0] + offset[0], head[1] + offset[1], head[2] + offset[2]};
    };
    // A sample that the joining left unlogged must not come back.
    const std::vector<Segment> upright = std::exchange(well.segments, {});
    if (overlaps_.empty() && !samples.empty()) well.samples = std::move(samples);
    for (Segment& sample : well.samples) sample.top = sample.base = at_depth(head[2] - sample.top[2]);
    if (well.open_bed) well.open_bed->top = well.open_bed->base = at_depth(head[2] - well.open_bed->top[2]);
    for (const Segment& segment : upright) {
      std::vector<double> depths = path_->bends_between(head[2] - segment.top[2], head[2] - segment.base[2]);
      depths.push_back(head[2] - segment.base[2]);
      Point from = at_depth(head[2] - segment.top[2]);
      for (const double depth : depths) {
        const Point to = at_depth(depth);
        well.segments.push_back({std::exchange(from, to), to, segment.label, segment.source});
      }
    }
  }

  const NamedRows& parts_;
  const std::vector<std::string>& files_;
  std::vector<OverlappingRows>& overlaps_;
  Reading& reading_;
  std::string name_;
  std::vector<UprightRow> rows_;
  std::optional<UprightRow> open_bed_;
  std::optional<WellPath> path_;
  bool wanders_ = false;  ///< The rows have different x and y.
  bool warned_ = false;
};

}  // namespace

Well place_rows(const NamedRows& parts, const std::vector<std::string>& files, std::vector<OverlappingRows>& overlaps,
                Reading& reading) {
  return WellPlacer(parts, files, overlaps, reading).place();
}

}  // namespace cyclothem
