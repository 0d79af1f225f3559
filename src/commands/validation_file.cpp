#include "commands/validation_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "core/csv_cell.hpp"
#include "core/durable.hpp"
#include "core/text.hpp"
#include "store/records.hpp"

namespace cyclothem {
namespace {

constexpr Index reliability_bins = 10;       // Tenths, as is usual in reliability diagrams.
constexpr std::size_t most_wells_shown = 8;  // Two rows of pictures on the page.
/// A shown well is sampled at so many levels, and drawn as a square of so many pixels.
constexpr Index well_pixels = 120;

/// [bin]: the mean forecast, how often it came true, and the number of forecasts. Each cell has one for each facies.
std::array<std::vector<double>, 3> reliability_of(const Validation& validation) {
  std::array<std::vector<double>, 3> sums;
  sums.fill(std::vector<double>(reliability_bins));
  auto& [forecast, observed, count] = sums;
  for (const auto& [cell, probabilities] : validation.forecasts) {
    for (int facies = 0; facies < std::ssize(probabilities); ++facies) {
      const Index bin = std::min(static_cast<Index>(probabilities[facies] * reliability_bins), reliability_bins - 1);
      ++count[bin];
      forecast[bin] += (probabilities[facies] - forecast[bin]) / count[bin];
      observed[bin] += ((facies == cell.label.facies ? 1 : 0) - observed[bin]) / count[bin];
    }
  }
  return sums;
}

/// Wells that were forecast from best to worst, at even ranks among the longer half.
std::vector<Validation::OneWell> wells_to_show(std::vector<Validation::OneWell> wells) {
  std::ranges::stable_sort(wells, std::greater(), &Validation::OneWell::cells);
  wells.resize(std::min(wells.size(), std::max(wells.size() / 2, most_wells_shown)));
  std::ranges::stable_sort(wells, {}, [](const Validation::OneWell& well) { return well.model.brier(); });
  std::vector<Validation::OneWell> shown(std::min(wells.size(), most_wells_shown));
  for (std::size_t n = 0; n < shown.size(); ++n)
    shown[n] = wells[n * (wells.size() - 1) / std::max<std::size_t>(shown.size() - 1, 1)];
  return shown;
}

/// One well at even levels from its base to its top. A level that is not logged has the facies -1.
void sample_well(int well, const Validation& validation, const Setting& setting,
                 std::array<std::vector<double>, 3>& arrays) {
  auto& [extent, logged, probability] = arrays;
  std::map<Index, const Validation::Forecast*> by_level;
  for (const Validation::Forecast& one : validation.forecasts) {
    if (one.cell.well == well) by_level[one.cell.k] = &one;
  }
  const LoggedCell& lowest = by_level.begin()->second->cell;
  const Index levels = by_level.rbegin()->first + 1 - lowest.k;
  const Grid& grid = setting.grid();
  for (const Index face : {lowest.k, lowest.k + levels})
    extent.push_back(setting.frame.elevation(lowest.column, grid.centre(2, face) - grid.spacing[2] / 2));
  for (Index row = 0; row < well_pixels; ++row) {
    const auto found = by_level.find(lowest.k + (2 * row + 1) * levels / (2 * well_pixels));
    logged.push_back(found == by_level.end() ? -1 : found->second->cell.label.facies);
    for (std::size_t f = 0; f < setting.names.facies.size(); ++f)
      probability.push_back(found == by_level.end() ? 0 : found->second->probabilities[f]);
  }
}

/// The first record of a dataset: that of the model.
std::vector<double> of_model(const RecordReader& file, const std::string& dataset) {
  return file.read(dataset, Range{0, 1});
}

Chart reliability_chart(const RecordReader& file) {
  Chart::Series points{"dots", "held-out cells", ink::wells};
  const std::vector<double> counts = of_model(file, "reliability_count");
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    if (counts[bin] == 0) continue;
    points.x.push_back(of_model(file, "reliability_forecast")[bin]);
    points.y.push_back(of_model(file, "reliability_observed")[bin]);
  }
  return {"Reliability",
          "forecast probability",
          "share that came true",
          {{"dashed", "a reliable forecast", ink::model, {0, 1}, {0, 1}}, points},
          false,
          {0, 1},
          {0, 1}};
}

/// The log as a strip to the left of 0, and to its right the facies' probabilities side by side.
ReportSection wells_section(const RecordReader& file, const std::vector<LegendEntry>& facies) {
  constexpr Index strip = well_pixels / 6;
  ReportSection section{"Held-out wells",
                        {"Each log, left of 0, beside the probabilities that a model which was not shown it gave. They "
                         "run from the best forecast to the worst."},
                        {},
                        4,
                        facies};
  const std::vector<double> extent = of_model(file, "well_extent");
  const std::vector<double> logged = of_model(file, "well_facies");
  const std::vector<double> probability = of_model(file, "well_probability");
  const std::string names = file.text("wells");
  for (const std::string_view name : split(names, '\n')) {
    const Index well = std::ssize(section.charts);
    Plane picture(well_pixels * well_pixels, no_facies);
    for (Index row = 0; row < well_pixels; ++row) {
      const Index at = well * well_pixels + row;
      if (logged.at(at) < 0) continue;
      const auto pixel = picture.begin() + row * well_pixels;
      std::fill_n(pixel, strip - 4, static_cast<std::uint8_t>(logged[at]));
      double sum = 0;
      for (std::size_t f = 0; f < facies.size(); ++f) {
        std::fill(pixel + strip + std::lround(std::min(sum, 1.0) * (well_pixels - strip)), pixel + well_pixels,
                  static_cast<std::uint8_t>(f));
        sum += probability.at(at * facies.size() + f);
      }
    }
    section.charts.push_back({std::string(name),
                              "probability",
                              "elevation",
                              {},
                              false,
                              {-0.2, 1},
                              {extent.at(2 * well), extent.at(2 * well + 1)},
                              picture});
  }
  return section;
}

}  // namespace

void write_forecasts(const std::filesystem::path& path, const Validation& validation, const Setting& setting) {
  std::string text = "well,x,y,z,facies";
  for (const std::string& name : setting.names.facies) text += "," + csv_cell(name);
  const Grid& grid = setting.grid();
  for (const auto& [cell, probabilities] : validation.forecasts) {
    const Point place = grid.to_world({grid.centre(0, cell.column.i), grid.centre(1, cell.column.j),
                                       setting.frame.elevation(cell.column, grid.centre(2, cell.k))});
    text += fmt::format("\n{},{:.12g},{},{:.5g}", csv_cell(setting.wells.wells[cell.well].name), fmt::join(place, ","),
                        csv_cell(setting.names.facies[cell.label.facies]), fmt::join(probabilities, ","));
  }
  std::filesystem::create_directories(std::filesystem::absolute(path).parent_path());
  write_durably(path, text + "\n");
}

void write_validation(const std::filesystem::path& path, const Validation& validation, const Setting& setting) {
  std::vector<std::string> names;
  std::array<std::vector<double>, 3> shown;
  for (const Validation::OneWell& well : wells_to_show(validation.wells)) {
    std::ranges::replace(names.emplace_back(well.name), '\n', ' ');
    sample_well(well.number, validation, setting, shown);
  }
  RecordLayout layout{{{"forecast", {}, {"model", "baseline"}}},
                      {RecordLayout::Axis::counted("bin", reliability_bins),
                       {"well", {}, names},
                       {"end", {}, {"base", "top"}},
                       RecordLayout::Axis::counted("level", well_pixels),
                       {"facies", {}, setting.names.facies}}};
  std::array<std::vector<double>, 2> records;
  const auto add = [&](const char* name, const char* description, std::vector<std::string> axes,
                       const std::vector<double>& model, double baseline = not_a_number) {
    layout.fields.push_back({"", name, description, std::move(axes), {std::ssize(records[0]), std::ssize(model)}});
    records[0].insert(records[0].end(), model.begin(), model.end());
    records[1].resize(records[0].size(), baseline);
  };
  add("log_score", "mean log probability of a held-out cell's facies", {}, {validation.model.log_score()},
      validation.baseline.log_score());
  add("brier", "Brier score", {}, {validation.model.brier()}, validation.baseline.brier());
  add("accuracy", "share of cells forecast rightly", {}, {validation.model.accuracy()}, validation.baseline.accuracy());
  add("coverage", "share of wells whose thickness of the commonest facies lies between P10 and P90", {},
      {validation.coverage});
  add("contacts", "contacts in the realizations over those in the logs", {}, {validation.contacts});
  const auto [forecast, observed, count] = reliability_of(validation);
  add("reliability_forecast", "mean forecast probability", {"bin"}, forecast);
  add("reliability_observed", "share of those forecasts that came true", {"bin"}, observed);
  add("reliability_count", "number of those forecasts", {"bin"}, count);
  add("well_extent", "elevations of the ends of some held-out wells", {"well", "end"}, shown[0]);
  add("well_facies", "their logs at even levels; -1 is not logged", {"well", "level"}, shown[1]);
  add("well_probability", "their forecasts", {"well", "level", "facies"}, shown[2]);
  write_records(path, layout,
                {{"folds", std::to_string(validation.folds)}, {"wells", fmt::format("{}", fmt::join(names, "\n"))}},
                [&](Index row, std::span<double> values) { std::ranges::copy(records[row], values.begin()); });
}

std::vector<ReportSection> validation_sections(const std::filesystem::path& path,
                                               const std::vector<LegendEntry>& facies, std::vector<Finding>& verdict) {
  if (!std::filesystem::exists(path)) return {};
  const RecordReader file(path);
  ReportSection section{
      "Validation", {fmt::format("Forecasts of wells that the model was not shown, in {} folds.", file.text("folds"))}};
  section.table = {
      {"", "log score (higher is better)", "Brier (lower is better)", "accuracy"}, {"model"}, {"proportions alone"}};
  for (const char* name : {"log_score", "brier", "accuracy"}) {
    for (std::size_t row = 0; row < 2; ++row)
      section.table[row + 1].push_back(fmt::format("{:.3f}", file.read(name).at(row)));
  }
  const bool better = file.read("log_score").at(0) > file.read("log_score").at(1);
  verdict.push_back({better, fmt::format("The model forecasts unseen wells {} than the proportions alone.",
                                         better ? "better" : "no better")});
  if (file.text("wells").empty()) return {section};  // The first release kept only the scores.
  std::ranges::move(judge_calibration(of_model(file, "coverage").at(0), of_model(file, "contacts").at(0)),
                    std::back_inserter(verdict));
  section.charts = {reliability_chart(file)};
  return {section, wells_section(file, facies)};
}

}  // namespace cyclothem
