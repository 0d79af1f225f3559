#include <cmath>
#include <nlohmann/json.hpp>

#include "analysis_text.hpp"
#include "command.hpp"
#include "commands/analyze.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

Point read_direction_vector(const std::string& text) {
  const std::vector<std::string_view> words = split(text, ',');
  Point vector{};
  for (std::size_t a = 0; a < 3; ++a)
    vector[a] = words.size() == 3 ? parse_number(trim(words[a])).value_or(not_a_number) : not_a_number;
  const double length = std::hypot(vector[0], vector[1], vector[2]);
  if (!std::isfinite(length + vector[0] + vector[1] + vector[2]))
    throw InputError({"--direction"}, "expected x, y, z or a vector such as 100,0,1, found " + quote(text));
  if (length == 0) throw InputError({"--direction"}, "a vector of length 0 points nowhere");
  return vector;
}

AnalysisOptions read_analysis_options(const Arguments& arguments) {
  AnalysisOptions options;
  if (arguments.has("--direction")) {
    const std::optional<int> axis = find_name(std::vector<std::string>{"x", "y", "z"}, arguments.one("--direction"));
    if (!axis) options.vector = read_direction_vector(arguments.one("--direction"));
    options.axis = axis.value_or(options.axis);
  }
  if (!arguments.has("--lags")) return options;
  for (const std::string_view word : split(arguments.one("--lags"), ',')) {
    options.lags.push_back(parse_number(trim(word)).value_or(-1));
    if (options.lags.back() < 0)
      throw InputError({"--lags"}, "expected lengths of 0 or more, as in 0.1,0.3; found " + quote(word));
  }
  return options;
}

Json rows_of(const Matrix<double>& matrix) {
  Json rows = Json::array();
  for (Index row = 0; row < matrix.rows(); ++row)
    rows.push_back(std::vector(matrix.row(row).begin(), matrix.row(row).end()));
  return rows;
}

Json rows_of(const std::vector<Matrix<double>>& matrices) {
  Json list = Json::array();
  for (const Matrix<double>& matrix : matrices) list.push_back(rows_of(matrix));
  return list;
}

Json statistics_as_json(const FaciesStatistics& statistics, const Vocabulary& names) {
  Json cycle = Json::array();
  for (const int facies : statistics.cycle.facies) cycle.push_back(names.facies[facies]);
  Json json = {{"proportions", statistics.proportions},
               {"proportion_curve", rows_of(statistics.proportion_curve)},
               {"transiograms", rows_of(statistics.transiograms)},
               {"variograms", statistics.variograms},
               {"transition_rates", rows_of(statistics.transition_rates)},
               {"embedded", rows_of(statistics.embedded)},
               {"mean_length", statistics.mean_length},
               {"cyclicity", {{"index", statistics.cycle.probability}, {"cycle", cycle}}}};
  if (names.overprints.empty()) return json;
  json["diagenesis"] = {{"shares", rows_of(statistics.overprint_shares)},
                        {"transiograms", rows_of(statistics.overprint_transiograms)},
                        {"from_facies", rows_of(statistics.facies_to_overprint)},
                        {"to_facies", rows_of(statistics.overprint_to_facies)}};
  return json;
}

Json analysis_as_json(const Analysis& analysis) {
  const Survey& survey = analysis.survey;
  std::vector<double> levels(survey.grid.nz());
  for (Index k = 0; k < survey.grid.nz(); ++k) levels[k] = survey.grid.centre(2, k);
  Json json = {{"direction", survey.vector ? Json(*survey.vector) : Json(std::string(1, "xyz"[survey.axis]))},
               {"lags", survey.lags},
               {"facies", analysis.names.facies},
               {"overprints", analysis.names.overprints},
               {"z", levels}};
  for (const auto& [name, statistics] : analysis.sources())
    json[name] = statistics_as_json(*statistics, analysis.names);
  if (!analysis.ensemble) return json;
  const EnsembleExtras& extras = analysis.extras;
  json["ensemble"]["realizations"] = extras.realizations;
  json["ensemble"]["mean_entropy"] = extras.mean_entropy;
  json["ensemble"]["connectivity"] = {{"largest_body", extras.largest_body}, {"spanning", rows_of(extras.spanning)}};
  Json& volume = json["ensemble"]["volume"] = {{"mean", extras.volumes.mean}};
  for (std::size_t p = 0; p < reported_percentiles.size(); ++p)
    volume["p" + std::to_string(reported_percentiles[p])] = extras.volumes.percentiles[p];
  return json;
}

ExitStatus execute_analyze(const Arguments& arguments, const Communicator& ranks, Console& console) {
  const AnalysisOptions options = read_analysis_options(arguments);
  const std::filesystem::path path = arguments.one("STUDY_OR_FOLDER");
  std::error_code ignored;
  const bool is_folder = ranks.any(std::filesystem::is_directory(path, ignored));
  if (is_folder && arguments.has("--set"))
    throw InputError({"--set"}, "a folder's study cannot be changed; analyze the study itself");
  const Analysis analysis =
      is_folder ? analyze_folder(path, options, ranks, console)
                : analyze_study(*load_project(path, arguments.overrides(), ranks, console), options, ranks, console);
  console.answer(arguments.has("--json"), analysis_as_json(analysis), analysis_as_text(analysis));
  return ExitStatus::done;
}

}  // namespace

Command analyze_command() {
  return {"analyze",
          "Compare the proportions, transiograms and cycles of the wells, the model and, for a folder, the ensemble",
          "cyclothem analyze runs/platform --direction z --lags 0.1,0.3,0.6",
          {{"STUDY_OR_FOLDER", "", "A study, or a run's output folder, which then gets statistics.h5"},
           {"--direction", "x|y|z|X,Y,Z", "An axis of the grid, or a vector along them. The default is z"},
           {"--lags", "A,B,...", "Lengths along that direction. By default from one cell to half the grid"},
           set_option()},
          execute_analyze};
}

}  // namespace cyclothem
