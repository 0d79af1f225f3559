#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "command.hpp"
#include "commands/project/project.hpp"
#include "core/text_table.hpp"
#include "run_flags.hpp"

namespace cyclothem {
namespace {

std::string fit_as_text(const FitReport& report) {
  TextTable table("Fitted values", {"key", "value", ""});
  for (const auto& [key, value, unidentified] : report.values)
    table.add({key, fmt::format("{:g}", value), unidentified.empty() ? "" : "uncertain"});
  return (report.values.empty() ? "" : table.text()) + report.text;
}

Json as_json(const Value& value) {
  if (value.kind() == Value::Kind::number) return value.number();
  if (value.kind() == Value::Kind::text) return value.text();
  if (value.kind() == Value::Kind::whole || value.kind() == Value::Kind::truth) return Json::parse(value.text());
  Json json = value.kind() == Value::Kind::list ? Json::array() : Json();
  for (std::size_t n = 0; n < value.children().size(); ++n)
    (value.keys().empty() ? json[n] : json[value.keys()[n]]) = as_json(value.children()[n]);
  return json;
}

Json fit_as_json(const FitReport& report) {
  Json json = as_json(report.summary);
  for (const auto& [key, value, unidentified] : report.values)
    json["values"][key] = {{"value", value}, {"uncertain", !unidentified.empty()}};
  return json;
}

ExitStatus execute_fit(const Arguments& arguments, const Communicator& ranks, Console& console) {
  if (!arguments.has("--output")) throw InputError({"--output"}, "name the file for the fitted study");
  const std::filesystem::path output = arguments.one("--output");
  ranks.on_root([&] { require_spare_file(output, "--output", arguments); });
  const InferenceControl control{std::filesystem::path(output).replace_extension(".checkpoints"),
                                 read_run_control(arguments)};
  const std::unique_ptr<Project> project = load_project(arguments.one("STUDY"), arguments.overrides(), ranks, console,
                                                        {.reuse_fit = false, .control = control});
  sample_posteriors(*project, control, true, ranks, console);
  const FitReport& report = project->fit;
  ranks.on_root([&] {
    project->model->review(project->setup_stream(), console);
    write_fitted_study(project->study, output);
    write_fit_records(report, records_beside(output));
    remove_fit_checkpoints(report, control.checkpoints);
  });
  const std::string traces = report.files.empty() ? "" : records_beside(output)(report.files.begin()->first).string();
  Json json = fit_as_json(report);
  json["output"] = output.string();
  json["warnings"] = console.warnings();
  console.answer(arguments.has("--json"), json,
                 fit_as_text(report) + "The fitted study is " + output.string() +
                     (traces.empty() ? "" : ", and the chains' traces are in " + traces) + "\n");
  return ExitStatus::done;
}

}  // namespace

Command fit_command() {
  return {"fit", "Write a study with each auto replaced by what the wells say",
          "mpirun -n 4 cyclothem fit study.yaml --output fitted.yaml",
          with_control_flags({{"STUDY", "", "The study's YAML file"},
                              {"--output", "FILE", "Where to write the fitted study"},
                              set_option()}),
          execute_fit};
}

}  // namespace cyclothem
