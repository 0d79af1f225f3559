#include "export_flags.hpp"

#include <fmt/format.h>

namespace cyclothem {
namespace {

int choose_among(const Arguments& arguments, const std::string& option, const std::string& what,
                 const std::vector<std::string>& names) {
  const std::string& word = arguments.one(option);
  if (const std::optional<int> known = find_name(names, word)) return *known;
  throw InputError({option}, fmt::format("unknown {} {}; {}", what, quote(word), suggestion(word, names)));
}

}  // namespace

int choose_format(const Arguments& arguments, const std::vector<std::string>& names) {
  if (!arguments.has("--format")) throw InputError({"--format"}, "name one of " + first_few(names, names.size()));
  return choose_among(arguments, "--format", "format", names);
}

std::string read_export_folder(const Arguments& arguments) {
  if (!arguments.has("--output") || arguments.one("--output").empty())
    throw InputError({"--output"}, "name the folder for the files");
  return arguments.one("--output");
}

std::vector<Command::Option> with_onto_flags(std::vector<Command::Option> options) {
  options.insert(options.end(),
                 {{"--onto", "GRID", "Your own grid: a MODFLOW 6 binary grid file (.grb), or a corner-point GRDECL"},
                  {"--upscale", "bounds|flow", "How its cells get their conductivity. The default is bounds"},
                  {"--fill", "FACIES", "What its active cells are that lie outside the deposit"}});
  return options;
}

std::optional<OntoSpec> read_onto(const Arguments& arguments, std::optional<ExportFormat> format, const Study& study) {
  if (!arguments.has("--onto")) {
    for (const char* option : {"--upscale", "--fill"}) {
      if (arguments.has(option))
        throw InputError({option}, "this is for the cells of your own grid; name that with --onto");
    }
    return std::nullopt;
  }
  if (!format || !is_for_simulator(*format))
    throw InputError({"--onto"}, "only the formats modflow and eclipse go onto another grid");
  OntoSpec onto{arguments.one("--onto")};
  if (arguments.has("--upscale")) {
    onto.method = static_cast<UpscalingMethod>(
        choose_among(arguments, "--upscale", "method", {upscaling_method_names.begin(), upscaling_method_names.end()}));
  }
  if (arguments.has("--fill")) onto.fill = choose_among(arguments, "--fill", "facies", study.facies);
  return onto;
}

}  // namespace cyclothem
