#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "commands/matching/realize.hpp"
#include "correction_text.hpp"
#include "export_flags.hpp"

namespace cyclothem {
namespace {

ExitStatus execute_realize(const Arguments& arguments, const Communicator& ranks, Console& console) {
  if (!arguments.has("--realization")) throw InputError({"--realization"}, "give the realization's number");
  RealizeRequest request{.number = arguments.whole("--realization", 0, 0),
                         .format = static_cast<ExportFormat>(choose_format(arguments, export_format_names())),
                         .output = read_export_folder(arguments)};
  if (arguments.has("--latent")) request.latent = arguments.one("--latent");
  if (request.latent == "") throw InputError({"--latent"}, "expected a folder");

  const std::unique_ptr<Project> project =
      load_project(arguments.one("STUDY"), arguments.overrides(), ranks, console, {.for_matching = true});
  request.onto = read_onto(arguments, request.format, project->study);
  RealizeResult result;
  ranks.on_root([&] { result = realize_one(*project, request, console); });

  Json json = {{"output", request.output.string()}, {"realization", request.number}, {"file", result.file.string()}};
  for (const std::filesystem::path& field : result.fields) json["fields"].push_back(field.string());
  std::string text = fmt::format("Wrote realization {} and its {} to {}\n", request.number,
                                 counted(std::ssize(result.fields), "field"), request.output.string());
  if (request.latent) tell_corrections(result.corrections, json, text);
  json["warnings"] = console.warnings();
  console.answer(arguments.has("--json"), json, text);
  return ExitStatus::done;
}

}  // namespace

Command realize_command() {
  return {"realize", "Write one realization and its Gaussian fields, as a step of a smoother's forward model",
          "cyclothem realize study.yaml --realization 7 --format modflow --onto model.dis.grb --latent in --output out",
          with_onto_flags({{"STUDY", "", "The study's YAML file"},
                           {"--realization", "N", "Its number, as in a run's ensemble"},
                           {"--format", "FORMAT", "vtk, gslib, grdecl, modflow or eclipse"},
                           {"--latent", "FOLDER", "Read Z1.txt or Z1.grdecl and so on there, in place of drawing them"},
                           {"--output", "FOLDER", "Where to write the realization and its fields"},
                           set_option()}),
          execute_realize};
}

}  // namespace cyclothem
