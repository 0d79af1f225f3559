#include <nlohmann/json.hpp>

#include "command.hpp"
#include "commands/init/init.hpp"

namespace cyclothem {
namespace {

std::string drafted_types() {
  std::string names;
  for (const ModelType& type : model_types()) {
    if (type.draft) names += (names.empty() ? "" : ", ") + type.name;
  }
  return names;
}

ExitStatus execute_init(const Arguments& arguments, const Communicator& ranks, Console& console) {
  std::string study;
  ranks.on_root([&] {
    DraftInputs inputs = draft_inputs_from(arguments.overrides());
    inputs.wells.files.assign(arguments.all("WELLS").begin(), arguments.all("WELLS").end());
    study = draft_study(inputs.wells, arguments.has("--model") ? arguments.one("--model") : "", console, inputs.top);
  });
  console.answer(arguments.has("--json"), {{"study", study}, {"warnings", console.warnings()}}, study);
  return ExitStatus::done;
}

}  // namespace

Command init_command() {
  return {"init",
          "Print a commented study for a file of wells: a grid around them, and the rest auto",
          "cyclothem init wells.csv > study.yaml",
          {{"WELLS", "...", "One or more files of wells, in any form that the program reads"},
           {"--model", "TYPE", "One of " + drafted_types() + ". Without it, the logs decide"},
           {"--set", "KEY=VALUE",
            "A key under wells, as in wells.collars=collars.csv, or crs or grid.top. May be repeated"}},
          execute_init};
}

}  // namespace cyclothem
