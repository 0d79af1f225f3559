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
    WellsSpec spec = wells_from_overrides(arguments.overrides());
    spec.files.assign(arguments.all("WELLS").begin(), arguments.all("WELLS").end());
    study = draft_study(spec, arguments.has("--model") ? arguments.one("--model") : "", console);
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
           {"--set", "wells.KEY=VALUE", "How to read the file, as in wells.collars=collars.csv. May be repeated"}},
          execute_init};
}

}  // namespace cyclothem
