#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "command.hpp"
#include "commands/validate.hpp"
#include "commands/validation_file.hpp"
#include "core/text_table.hpp"

namespace cyclothem {
namespace {

Json scores_as_json(const Scores& scores) {
  return {{"log_score", scores.log_score()}, {"brier", scores.brier()}, {"accuracy", scores.accuracy()}};
}

Json validation_as_json(const Validation& validation) {
  Json json = scores_as_json(validation.model);
  json["baseline"] = scores_as_json(validation.baseline);
  json["coverage"] = validation.coverage;
  json["contacts"] = validation.contacts;
  json["folds"] = validation.folds;
  json["cells"] = validation.cells;
  if (validation.subset_score) json["subset_score"] = *validation.subset_score;
  for (const auto& [name, number, cells, model, baseline] : validation.wells) {
    Json well = scores_as_json(model);
    well["name"] = name;
    well["baseline"] = scores_as_json(baseline);
    json["wells"].push_back(well);
  }
  return json;
}

std::string validation_as_text(Validation validation) {
  TextTable all(fmt::format("Forecasts of {} in {}, held out in {} folds", counted(validation.cells, "cell"),
                            counted(std::ssize(validation.wells), "well"), validation.folds),
                {"", "log score (higher is better)", "Brier (lower is better)", "accuracy"});
  for (const auto& [name, scores] :
       {std::pair("model", validation.model), std::pair("proportions alone", validation.baseline)}) {
    all.add({name, figure(scores.log_score()), figure(scores.brier()), figure(scores.accuracy())});
  }
  TextTable worst("The wells that the model forecasts worst", {"", "log score", "by proportions alone"});
  std::ranges::sort(validation.wells, {},
                    [](const auto& well) { return well.model.log_score() - well.baseline.log_score(); });
  validation.wells.resize(std::min<std::size_t>(validation.wells.size(), 5));
  for (const auto& [name, number, cells, model, baseline] : validation.wells)
    worst.add({name, figure(model.log_score()), figure(baseline.log_score())});
  std::string text = all.text() + worst.text();
  if (validation.subset_score) {
    text +=
        fmt::format("Log score over random subsets of the cells: {} a cell, {:.1f} in all\n",
                    figure(*validation.subset_score), *validation.subset_score * static_cast<double>(validation.cells));
  }
  for (const Finding& finding : judge_calibration(validation.coverage, validation.contacts))
    text += finding.text + "\n";
  return text + (validation.model.log_score() > validation.baseline.log_score()
                     ? "The model forecasts better than the proportions alone.\n"
                     : "The model forecasts no better than the proportions alone: its lateral scales are too long, or "
                       "the wells too far apart.\n");
}

ExitStatus execute_validate(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const ValidationOptions defaults;
  const ValidationOptions options{arguments.whole("--folds", 2, defaults.folds),
                                  arguments.whole("--realizations", 1, defaults.realizations),
                                  arguments.whole("--subsets", 2, defaults.subsets)};
  const std::filesystem::path table = arguments.has("--forecasts") ? arguments.one("--forecasts") : "";
  if (arguments.has("--forecasts")) ranks.on_root([&] { require_spare_file(table, "--forecasts", arguments); });
  const std::unique_ptr<Project> project = load_project(arguments.one("STUDY"), arguments.overrides(), ranks, console);
  const Validation validation = validate_study(*project, options, ranks, console);
  if (!table.empty()) ranks.on_root([&] { write_forecasts(table, validation, project->setting); });
  console.answer(arguments.has("--json"), validation_as_json(validation), validation_as_text(validation));
  return ExitStatus::done;
}

}  // namespace

Command validate_command() {
  return {"validate",
          "Score the model's forecasts of wells that it was not shown",
          "mpirun -n 4 cyclothem validate study.yaml --folds 10",
          {{"STUDY", "", "The study's YAML file"},
           {"--folds", "K", "How many groups of wells to hold out in turn. The default is 5"},
           {"--realizations", "N", "For each forecast. The default is 200"},
           {"--subsets", "N", "Also forecast each cell from N random halves of the others"},
           {"--forecasts", "FILE", "Write each held-out cell with the probability of each facies, as CSV"},
           set_option()},
          execute_validate};
}

}  // namespace cyclothem
