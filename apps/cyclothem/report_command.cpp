#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "command.hpp"
#include "commands/report/report.hpp"

namespace cyclothem {
namespace {

/// More would leave each too few pixels of the page.
constexpr std::size_t most_sections = 8;

std::vector<SectionLine> read_section_lines(const Arguments& arguments) {
  std::vector<SectionLine> lines;
  for (const std::string& list : arguments.all("--section")) {
    const std::vector<double> numbers = Arguments::numbers("--section", list);
    if (numbers.size() < 4 || numbers.size() % 2 != 0)
      throw InputError({"--section"},
                       "expected X,Y of two points or more, found " + counted(std::ssize(numbers), "number"));
    SectionLine& line = lines.emplace_back();
    for (std::size_t n = 0; n < numbers.size(); n += 2) line.push_back({numbers[n], numbers[n + 1], 0});
  }
  if (lines.size() > most_sections)
    throw InputError({"--section"},
                     "a page takes at most " + counted(most_sections, "section") + "; write several, with --output");
  return lines;
}

ExitStatus execute_report(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const FolderPaths paths{arguments.one("FOLDER")};
  const std::filesystem::path page =
      arguments.has("--output") ? std::filesystem::path(arguments.one("--output")) : paths.report();
  if (page.extension() != ".html") throw InputError({"--output"}, "expected a file that ends in .html");
  Json json = {{"output", page.string()}, {"verdict", Json::array()}};
  std::string text;
  for (const auto& [good, finding] : write_report(paths, page, read_section_lines(arguments), ranks)) {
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
          {{"FOLDER", "", "A run's output folder"},
           {"--output", "FILE", "In place of report.html in the folder"},
           {"--section", "X1,Y1,X2,Y2,...", "Add a section along this line, with the wells near it. May be repeated"}},
          execute_report};
}

}  // namespace cyclothem
