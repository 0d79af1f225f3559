#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>

#include "command.hpp"
#include "commands/report/report.hpp"

namespace cyclothem {
namespace {

ExitStatus execute_report(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const FolderPaths paths{arguments.one("FOLDER")};
  const std::filesystem::path page =
      arguments.has("--output") ? std::filesystem::path(arguments.one("--output")) : paths.report();
  if (page.extension() != ".html") throw InputError({"--output"}, "expected a file that ends in .html");
  Json json = {{"output", page.string()}, {"verdict", Json::array()}};
  std::string text;
  for (const auto& [good, finding] : write_report(paths, page, ranks)) {
    json["verdict"].push_back({{"good", good}, {"text", finding}});
    text += (good ? "  " : "! ") + finding + "\n";
  }
  console.answer(arguments.has("--json"), json, text + "The report is " + page.string() + "\n");
  return ExitStatus::done;
}

}  // namespace

Command report_command() {
  return {"report",
          "Write one HTML page of sections, maps, charts and a verdict, which opens offline",
          "cyclothem report runs/platform",
          {{"FOLDER", "", "A run's output folder"}, {"--output", "FILE", "In place of report.html in the folder"}},
          execute_report};
}

}  // namespace cyclothem
