#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "command.hpp"
#include "commands/project/project.hpp"
#include "posterior_text.hpp"
#include "signals.hpp"
#include "text_table.hpp"

namespace cyclothem {
namespace {

double first_divergence(const Annealing& annealing) { return annealing.divergence(annealing.best_chain, 0); }

std::vector<FittedValue> fitted_values(const FitReport& report) {
  std::vector<FittedValue> values = report.fields ? report.fields->values : std::vector<FittedValue>();
  if (report.surfaces) values.insert(values.end(), report.surfaces->values.begin(), report.surfaces->values.end());
  return values;
}

std::string fit_as_text(const FitReport& report) {
  TextTable table("Fitted values", {"key", "value", ""});
  for (const auto& [key, value, doubt] : fitted_values(report))
    table.add({key, fmt::format("{:g}", value), doubt.empty() ? "" : "uncertain"});
  std::string text = fitted_values(report).empty() ? "" : table.text();
  if (report.surfaces) {
    text += fmt::format("Log score on held-out wells: {} at the first guess, {} now\n",
                        figure(report.surfaces->score_before), figure(report.surfaces->score_after));
  }
  if (report.fields) {
    text += fmt::format("Misfit, the share of pairs that the model places wrongly: {} at the first guess, {} now\n",
                        figure(report.fields->misfit_before), figure(report.fields->misfit_after));
  }
  if (report.annealing) {
    const Annealing& annealing = *report.annealing;
    text += fmt::format(
        "Divergence of the map: {} at the start, {} with the {} nodes of chain {}; all chains reached {:.3f}\n",
        figure(first_divergence(annealing)), figure(annealing.best_divergence[annealing.best_chain]),
        annealing.map.size(), annealing.best_chain, fmt::join(annealing.best_divergence, ", "));
  }
  return text;
}

Json fit_as_json(const FitReport& report) {
  Json json = Json::object();
  for (const auto& [key, value, doubt] : fitted_values(report))
    json["values"][key] = {{"value", value}, {"uncertain", !doubt.empty()}};
  if (report.fields)
    json["misfit"] = {{"before", report.fields->misfit_before}, {"after", report.fields->misfit_after}};
  if (report.surfaces)
    json["log_score"] = {{"before", report.surfaces->score_before}, {"after", report.surfaces->score_after}};
  if (report.annealing) {
    const Annealing& annealing = *report.annealing;
    json["annealing"] = {{"before", first_divergence(annealing)},
                         {"after", annealing.best_divergence[annealing.best_chain]},
                         {"chains", annealing.best_divergence},
                         {"best_chain", annealing.best_chain},
                         {"nodes", annealing.map.size()}};
  }
  return json;
}

ExitStatus execute_fit(const Arguments& arguments, const Communicator& ranks, Console& console) {
  if (!arguments.has("--output")) throw InputError({"--output"}, "name the file for the fitted study");
  const std::filesystem::path output = arguments.one("--output");
  ranks.on_root([&] {
    std::error_code ignored;
    if (!output.has_filename() || std::filesystem::is_directory(output, ignored))
      throw InputError({"--output"}, "expected a file, not a folder");
    Study study = read_study(arguments.one("STUDY"), arguments.overrides());
    for (const std::filesystem::path* input : study.input_files()) {
      if (std::filesystem::equivalent(output, *input, ignored))
        throw InputError({"--output"}, "the study reads this file; name another");
    }
    if (std::filesystem::equivalent(output, arguments.one("STUDY"), ignored)) {
      throw InputError({"--output"},
                       "this is the study itself, whose comments and auto values would be lost; name another file");
    }
  });
  const std::unique_ptr<Project> project =
      load_project(arguments.one("STUDY"), arguments.overrides(), ranks, console, {.reuse_fit = false});
  Posteriors::Options chains{.checkpoints = std::filesystem::path(output).replace_extension(".checkpoints")};
  chains.pace.interrupted = stop_was_requested;
  if (has_sequence(project->study.model)) catch_stop_signals();
  const Posteriors posteriors = sample_posteriors(*project, chains, true, ranks, console);
  std::filesystem::path traces;
  ranks.on_root([&] {
    project->model->review(project->setup_stream(), console);
    traces = write_fitted_study(project->study, project->fit, output);
    if (!posteriors.empty()) posteriors.write(traces = posterior_beside(output));
  });
  Json json = fit_as_json(project->fit);
  std::string text = fit_as_text(project->fit);
  for (const PosteriorSummary& summary : posteriors.summaries()) {
    json["posteriors"].push_back(posterior_as_json(summary, project->study.facies));
    text += posterior_as_text(summary, project->study.facies);
  }
  json["output"] = output.string();
  json["warnings"] = console.warnings();
  console.answer(arguments.has("--json"), json,
                 text + "The fitted study is " + output.string() +
                     (traces.empty() ? "" : ", and the chains' traces are in " + traces.string()) + "\n");
  return ExitStatus::done;
}

}  // namespace

Command fit_command() {
  return {
      "fit",
      "Write a study with each auto replaced by what the wells say",
      "mpirun -n 4 cyclothem fit study.yaml --output fitted.yaml",
      {{"STUDY", "", "The study's YAML file"}, {"--output", "FILE", "Where to write the fitted study"}, set_option()},
      execute_fit};
}

}  // namespace cyclothem
