#include "wells/assemble.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace cyclothem {
namespace {

/// Elevations closer than this are one: depths and unit factors round differently from row to row.
constexpr double same_elevation = 1e-8;

bool disagree(const Label& a, const Label& b) {
  const auto differ = [](int first, int second) { return first != second && std::min(first, second) != not_logged; };
  const bool other_doubt = a.logged() && b.logged() && a.soft != b.soft;
  return other_doubt || differ(a.facies, b.facies) || differ(a.overprint, b.overprint) || differ(a.unit, b.unit);
}

/// All that rows on one place say together, or nothing if they disagree.
Segment merge_rows(std::span<const Segment> rows, std::vector<OverlappingRows>& overlaps) {
  Segment merged = rows.front();
  const Segment* fullest = &rows.front();
  for (const Segment& row : rows.subspan(1)) {
    if (disagree(merged.label, row.label)) {
      overlaps.push_back({*fullest, row});
      merged.label = {};
      break;
    }
    const Label before = merged.label;
    merged.label = {std::max(before.facies, row.label.facies), std::max(before.overprint, row.label.overprint),
                    std::max(before.unit, row.label.unit), std::max(before.soft, row.label.soft)};
    if (merged.label != before) fullest = &row;
  }
  merged.source = fullest->source;
  return merged;
}

void append_joined(std::vector<Segment>& segments, const Segment& next) {
  const bool vertical = next.top[0] == next.base[0] && next.top[1] == next.base[1];
  if (!segments.empty() && vertical) {
    Segment& last = segments.back();
    // Soft rows stay apart, so that each can be judged.
    const bool alike = last.label == next.label && (!next.label.is_soft() || last.source.line == next.source.line);
    if (alike && last.base == next.top && last.top[0] == next.top[0] && last.top[1] == next.top[1]) {
      last.base = next.base;
      return;
    }
  }
  segments.push_back(next);
}

/// Sweeps down the well, from each contact to the next.
void add_intervals(Well& well, std::vector<Segment> rows, std::vector<OverlappingRows>& overlaps) {
  const auto order = [](const Segment& row) { return std::tuple(-row.top[2], row.base, row.label.facies); };
  std::ranges::sort(rows, {}, order);
  std::vector<double> contacts;
  for (const Segment& row : rows) contacts.insert(contacts.end(), {row.top[2], row.base[2]});
  std::ranges::sort(contacts, std::greater());
  const auto same = [](double a, double b) { return a - b < same_elevation; };
  contacts.erase(std::unique(contacts.begin(), contacts.end(), same), contacts.end());

  std::vector<Segment> open;
  auto next = rows.begin();
  for (std::size_t n = 0; n + 1 < contacts.size(); ++n) {
    for (; next != rows.end() && same(contacts[n], next->top[2]); ++next) {
      // Of open rows with one label only the deepest matters, which keeps the sweep linear.
      const auto twin = std::ranges::find(open, next->label, &Segment::label);
      if (twin == open.end()) {
        open.push_back(*next);
      } else if (next->base[2] < twin->base[2]) {
        *twin = *next;
      }
    }
    std::erase_if(open, [&](const Segment& row) { return same(contacts[n], row.base[2]); });
    if (open.empty()) continue;
    Segment piece = merge_rows(open, overlaps);
    piece.top[2] = contacts[n];
    piece.base[2] = contacts[n + 1];
    append_joined(well.segments, piece);
  }
}

double distance_squared(const Point& a, const Point& b) {
  return square(a[0] - b[0]) + square(a[1] - b[1]) + square(a[2] - b[2]);
}

/// Orders samples along the hole, head first. A hole leads ever farther from either of its ends, also where it runs
/// level or climbs, and the sample farthest from any other is an end.
void order_along_hole(std::vector<Segment>& samples) {
  std::ranges::sort(samples, {}, [](const Segment& sample) { return std::tuple(sample.top, sample.label.facies); });
  const auto from = [](Point end) { return [end](const Segment& s) { return distance_squared(s.top, end); }; };
  std::ranges::stable_sort(samples, {}, from(std::ranges::max(samples, {}, from(samples.front().top)).top));
  if (samples.front().top[2] < samples.back().top[2]) std::ranges::reverse(samples);
}

Point toward(const Point& from, const Point& to, double part) {
  return {std::lerp(from[0], to[0], part), std::lerp(from[1], to[1], part), std::lerp(from[2], to[2], part)};
}

void add_samples(Well& well, std::vector<Segment> rows, std::vector<OverlappingRows>& overlaps) {
  order_along_hole(rows);
  std::vector<Segment> samples;
  for (auto first = rows.begin(); first != rows.end();) {
    const auto end = std::find_if(first, rows.end(), [&](const Segment& row) { return row.top != first->top; });
    samples.push_back(merge_rows({first, end}, overlaps));
    first = end;
  }
  const auto aside = [&](const Segment& s) { return s.top[0] != rows[0].top[0] || s.top[1] != rows[0].top[1]; };
  if (samples.size() == 1 || std::ranges::any_of(samples, aside)) well.samples = samples;
  if (samples.size() == 1) return;

  const std::size_t last = samples.size() - 1;
  const auto boundary = [&](std::size_t n) {  // Between samples n - 1 and n.
    if (n == 0) return toward(samples[0].top, samples[1].top, -0.5);
    return n > last ? toward(samples[last].top, samples[last - 1].top, -0.5)
                    : toward(samples[n - 1].top, samples[n].top, 0.5);
  };
  for (std::size_t n = 0; n <= last; ++n) {
    append_joined(well.segments, {boundary(n), samples[n].top, samples[n].label, samples[n].source});
    append_joined(well.segments, {samples[n].top, boundary(n + 1), samples[n].label, samples[n].source});
  }
}

/// A sample that disagrees with an interval of its own well is left unlogged.
void compare_with_intervals(std::span<Segment> samples, std::span<const Segment> intervals,
                            std::vector<OverlappingRows>& overlaps) {
  for (Segment& sample : samples) {
    const auto around = std::partition_point(intervals.begin(), intervals.end(), [&](const Segment& interval) {
      return interval.base[2] > sample.top[2] - same_elevation;
    });
    if (around == intervals.end() || around->top[2] < sample.top[2] + same_elevation ||
        !disagree(around->label, sample.label))
      continue;
    overlaps.push_back({*around, sample});
    sample.label = {};
  }
}

}  // namespace

Well assemble_well(std::string name, std::vector<Segment> intervals, std::vector<Segment> samples,
                   std::vector<OverlappingRows>& overlaps) {
  Well well{std::move(name), {}, {}};
  add_intervals(well, std::move(intervals), overlaps);
  compare_with_intervals(samples, well.segments, overlaps);
  if (!samples.empty()) add_samples(well, std::move(samples), overlaps);
  return well;
}

}  // namespace cyclothem
