#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <string>
#include <utility>
#include <vector>

#include "command.hpp"
#include "commands/probe.hpp"
#include "core/text_table.hpp"

namespace cyclothem {
namespace {

std::vector<double> thickness_percentile(const Prognosis& prognosis, std::size_t percentile) {
  std::vector<double> values;
  for (std::size_t n = 0; n < prognosis.facies.size(); ++n)
    values.push_back(round_to_digits(prognosis.amounts.thickness[percentile * prognosis.facies.size() + n], 7));
  return values;
}

TextTable facies_table(std::string title, std::string corner, const Prognosis& prognosis) {
  std::vector<std::string> header = {std::move(corner)};
  header.insert(header.end(), prognosis.facies.begin(), prognosis.facies.end());
  return {std::move(title), header};
}

std::vector<std::string> row_of_figures(std::string first, const std::vector<double>& values) {
  std::vector<std::string> row = {std::move(first)};
  for (const double value : values) row.push_back(figure(value));
  return row;
}

std::string prognosis_as_text(const Prognosis& prognosis) {
  TextTable levels = facies_table(
      fmt::format("Probability of each facies in the column at {:.10g}, {:.10g}, from {}", prognosis.centre[0],
                  prognosis.centre[1], counted(prognosis.amounts.realizations, "realization")),
      "z", prognosis);
  for (std::size_t n = 0; n < prognosis.elevations.size(); ++n)
    levels.add(row_of_figures(figure(prognosis.elevations[n]), prognosis.probability[n]));
  TextTable totals = facies_table("Total thickness", "", prognosis);
  for (std::size_t p = 0; p < reported_percentiles.size(); ++p)
    totals.add(row_of_figures(fmt::format("P{}", reported_percentiles[p]), thickness_percentile(prognosis, p)));
  return levels.text() + totals.text();
}

ExitStatus execute_probe(const Arguments& arguments, const Communicator& ranks, Console& console) {
  if (!arguments.has("--at")) throw InputError({"--at"}, "name the place, as in --at 612100,5184250");
  const std::vector<double> place = Arguments::numbers("--at", arguments.one("--at"));
  if (place.size() != 2) throw InputError({"--at"}, "expected X,Y, found " + quote(arguments.one("--at")));
  Prognosis prognosis = probe_folder(arguments.one("FOLDER"), place[0], place[1], ranks, console);
  for (std::vector<double>& level : prognosis.probability) {
    for (double& value : level) value = round_to_digits(value, 7);  // They were counted in single precision.
  }
  Json json = {{"facies", prognosis.facies}, {"x", prognosis.centre[0]},
               {"y", prognosis.centre[1]},   {"realizations", prognosis.amounts.realizations},
               {"z", prognosis.elevations},  {"probability", prognosis.probability}};
  for (std::size_t p = 0; p < reported_percentiles.size(); ++p)
    json["thickness"][fmt::format("p{}", reported_percentiles[p])] = thickness_percentile(prognosis, p);
  console.answer(arguments.has("--json"), json, prognosis_as_text(prognosis));
  return ExitStatus::done;
}

}  // namespace

Command probe_command() {
  return {"probe",
          "Tell what a new well would meet: the probability of each facies from the top down, and its thickness",
          "cyclothem probe runs/platform --at 410,260",
          {{"FOLDER", "", "A run's output folder"}, {"--at", "X,Y", "The well's place, in world coordinates"}},
          execute_probe};
}

}  // namespace cyclothem
