#include "report/document.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <string_view>

#include "core/shares.hpp"
#include "core/text.hpp"
#include "grid/variable.hpp"
#include "report/assets.hpp"

namespace cyclothem {
namespace {

using PageData = nlohmann::json;

/// A count below 128 is followed by one byte more than it says; from 128 on, by a byte that stands count - 126 times.
Plane run_lengths(const Plane& plane) {
  Plane packed;
  std::size_t open = 0;  // One past the count of the literal bytes in hand, if any.
  for (std::size_t at = 0; at < plane.size();) {
    std::size_t run = 1;
    while (run < 129 && at + run < plane.size() && plane[at + run] == plane[at]) ++run;
    if (run >= 3) {
      packed.insert(packed.end(), {static_cast<std::uint8_t>(run + 126), plane[at]});
      at += run;
      open = 0;
    } else if (open > 0 && packed[open - 1] < 127) {
      ++packed[open - 1];
      packed.push_back(plane[at++]);
    } else {
      packed.insert(packed.end(), {0, plane[at++]});
      open = packed.size() - 1;
    }
  }
  return packed;
}

std::string encoded(const Plane& plane) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  unsigned bits = 0;
  unsigned held = 0;
  for (const std::uint8_t byte : run_lengths(plane)) {
    bits = bits << 8U | byte;
    for (held += 8; held >= 6; held -= 6) text += digits[bits >> (held - 6) & 63U];
  }
  return held > 0 ? text + digits[bits << (6 - held) & 63U] : text;
}

template <class Item, class Convert>
PageData list_from(const std::vector<Item>& items, Convert convert) {
  PageData list = PageData::array();
  for (const Item& item : items) list.push_back(convert(item));
  return list;
}

/// To seven digits, which keeps the page small.
PageData short_numbers(const std::vector<double>& values) {
  return list_from(values, [](double value) { return parse_number(fmt::format("{:.7g}", value)).value_or(value); });
}

PageData legend_data(const std::vector<LegendEntry>& legend) {
  return list_from(legend, [](const LegendEntry& entry) {
    return PageData{{"name", entry.name}, {"colour", entry.colour}};
  });
}

PageData series_data(const Chart::Series& series) {
  return {{"kind", series.kind},
          {"name", series.name},
          {"colour", series.colour},
          {"x", short_numbers(series.x)},
          {"y", short_numbers(series.y)},
          {"xEnd", short_numbers(series.x_end)},
          {"yEnd", short_numbers(series.y_end)}};
}

PageData chart_data(const Chart& chart) {
  return {{"title", chart.title},    {"xLabel", chart.x_label},
          {"yLabel", chart.y_label}, {"series", list_from(chart.series, series_data)},
          {"logX", chart.log_x},     {"xRange", chart.x_range},
          {"yRange", chart.y_range}, {"picture", encoded(chart.picture)}};
}

PageData section_data(const ReportSection& section) {
  return {{"title", section.title},
          {"paragraphs", section.paragraphs},
          {"charts", list_from(section.charts, chart_data)},
          {"columns", section.columns},
          {"legend", legend_data(section.legend)},
          {"table", section.table},
          {"listing", section.listing}};
}

PageData slice_data(const Slice& slice) {
  return {{"axis", slice.axis},
          {"position", slice.position},
          {"offsets", short_numbers(slice.offsets)},
          {"stretches", short_numbers(slice.stretches)},
          {"codes", list_from(slice.codes, encoded)},
          {"shares", list_from(slice.shares, encoded)}};
}

PageData log_data(const ShownLog& log) {
  return {{"name", log.name},
          {"cell", {log.column.i, log.column.j}},
          {"placement", short_numbers({log.offset, log.stretch})},
          {"beds", log.beds}};
}

PageData traverse_data(const Traverse& traverse) {
  return {{"points", traverse.points},           {"worldPoints", traverse.world_points},
          {"distances", traverse.distances},     {"pixels", traverse.pixels},
          {"slice", slice_data(traverse.slice)}, {"likeliest", encoded(traverse.likeliest)}};
}

PageData thickness_data(const ThicknessMaps& maps) {
  const auto facies_data = [](const ThicknessMaps::Facies& one) {
    return PageData{{"name", one.name}, {"most", one.most}, {"planes", list_from(one.planes, encoded)}};
  };
  return {{"note", maps.note},
          {"titles", maps.titles},
          {"pixels", maps.pixels},
          {"facies", list_from(maps.facies, facies_data)}};
}

PageData viewer_data(const Viewer& viewer) {
  const auto variable_data = [](const Viewer::Shown& one) {
    return PageData{{"name", one.name}, {"legend", legend_data(one.legend)}};
  };
  return {{"cells", viewer.grid.cells},
          {"origin", viewer.grid.origin},
          {"spacing", viewer.grid.spacing},
          {"angle", viewer.grid.angle},
          {"stratigraphic", viewer.stratigraphic},
          {"pixels", viewer.pixels},
          {"realizations", viewer.realizations},
          {"variables", list_from(viewer.variables, variable_data)},
          {"slices", list_from(viewer.slices, slice_data)},
          {"logs", list_from(viewer.logs, log_data)},
          {"statisticsNote", viewer.statistics_note},
          {"fullShare", Slice::full_share},
          {"fullEntropy", viewer.full_entropy}};
}

}  // namespace

std::uint8_t Slice::share_as_byte(double share) {
  return static_cast<std::uint8_t>(std::lround(full_share * std::min(share, 1.0)));
}

double Slice::full_entropy(Index facies) { return std::log(std::max<double>(static_cast<double>(facies), 2)); }

void Slice::set_shares(const Matrix<std::uint16_t>& counts, Index realizations) {
  shares.assign(counts.columns() + 1, Plane(counts.rows(), no_facies));
  for (Index pixel = 0; pixel < counts.rows(); ++pixel) {
    if (std::ranges::max(counts.row(pixel)) == 0) continue;
    double entropy = 0;
    for (Index facies = 0; facies < counts.columns(); ++facies) {
      const double share = counts(pixel, facies) / static_cast<double>(realizations);
      shares[facies][pixel] = share_as_byte(share);
      entropy += entropy_term(share);
    }
    shares.back()[pixel] = share_as_byte(entropy / full_entropy(counts.columns()));
  }
}

std::string render_page(const Document& document) {
  const PageData data = {{"title", document.title},
                         {"subtitle", document.subtitle},
                         {"viewer", viewer_data(document.viewer)},
                         {"traverses", list_from(document.traverses, traverse_data)},
                         {"thickness", thickness_data(document.thickness)},
                         {"sections", list_from(document.sections, section_data)},
                         {"provenance", section_data(document.provenance)},
                         {"verdict", list_from(document.verdict, [](const Finding& one) {
                            return PageData{{"good", one.good}, {"text", one.text}};
                          })}};
  // With no "<" left in it, nothing in the data can end its element or begin another.
  std::string json;
  for (const char letter : data.dump(-1, ' ', false, PageData::error_handler_t::replace))
    letter == '<' ? json += "\\u003c" : json += letter;
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}</title>
<style>
{}</style>
</head>
<body>
<noscript>This report draws its pictures with JavaScript. Open it in a browser that allows that; it needs no network.</noscript>
<script id="data" type="application/json">{}</script>
<script>
"use strict";
{}{}{}{}</script>
</body>
</html>
)",
                     escape_markup(document.title), assets::page_css, json, assets::charts_js, assets::viewer_js,
                     assets::answers_js, assets::page_js);
}

}  // namespace cyclothem
