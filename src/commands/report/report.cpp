#include "commands/report/report.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <variant>

#include "analysis/order.hpp"
#include "commands/report/amounts.hpp"
#include "commands/report/sections.hpp"
#include "commands/validation_file.hpp"
#include "commands/version.hpp"
#include "core/durable.hpp"
#include "core/text.hpp"
#include "store/records.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

constexpr std::size_t most_listing_bytes = 200'000;  // The study's share of the page's 10 MB.

/// Empty for a model that aims at none.
std::vector<double> target_proportions_of(const Project& project, const EnsembleSample& sample) {
  if (const auto& model = sample.analyses.front().model) return model->proportions;
  return project.study.model->target_proportions();
}

void judge_ensemble(const StoredEnsemble& ensemble, const EnsembleSample& sample, const Manifest& manifest,
                    std::span<const double> targets, std::vector<Finding>& verdict) {
  const Setting& setting = ensemble.project().setting;
  if (const Index stored =
          std::ranges::lower_bound(ensemble.numbers(), manifest.requested) - ensemble.numbers().begin();
      stored < manifest.requested)
    verdict.push_back({false, fmt::format("The ensemble has {} of the {} that were asked for.", stored,
                                          counted(manifest.requested, "realization"))});
  std::vector<LoggedCell> hard = setting.cells;
  std::erase_if(hard, [](const LoggedCell& cell) { return cell.label.is_soft(); });
  const std::string logs =
      fmt::format("{} of {}", counted(std::ssize(hard), setting.soft.empty() ? "logged cell" : "hard cell"),
                  counted(count_wells(hard), "well"));
  if (hard.empty()) {
    verdict.push_back({true, fmt::format("There are no {}, so no cell is held to a log.",
                                         setting.wells.files.empty() ? "wells" : "hard rows")});
  } else if (sample.missed_cells == 0) {
    verdict.push_back(
        {true,
         fmt::format("All {} are honoured. Each realization was checked as it was made, and {} again for this page.",
                     logs, sample.realizations)});
  } else {
    verdict.push_back({false, fmt::format("The {} are missed {} times in {}.", logs, sample.missed_cells,
                                          counted(sample.realizations, "realization"))});
  }
  const std::optional<FaciesStatistics>& made = sample.analyses.front().ensemble;
  if (targets.empty() || !made) return;
  std::vector<double> gaps(targets.size());
  std::ranges::transform(targets, made->proportions, gaps.begin(), [](double a, double b) { return std::abs(a - b); });
  const auto worst = std::ranges::max_element(gaps) - gaps.begin();
  const bool near = gaps[worst] < 0.05;
  verdict.push_back(
      {near,
       fmt::format(
           "The proportions {} their targets. The furthest is {}, with {:.1f} % against {:.1f} %.{}",
           near ? "are within five points of" : "stray from", setting.names.facies[worst],
           100 * made->proportions[worst], 100 * targets[worst],
           near ? "" : " Wells that differ from the targets, or bodies nearly as large as the grid, can cause that.")});
}

/// Whether the ensemble keeps the contacts that the logs show one way up only.
void judge_order(const Setting& setting, const EnsembleSample& sample, std::vector<Finding>& verdict) {
  constexpr double tolerated = 0.1;  // Twice what the logs themselves may have.
  const std::optional<FaciesStatistics>& ensemble = sample.analyses.front().ensemble;
  if (!ensemble) return;
  const std::vector<std::string>& facies = setting.names.facies;
  Matrix<double> made = ensemble->transition_rates;
  for (Index n = 0; n < std::ssize(made.values()); ++n)
    made.values()[n] = std::fmax(made.values()[n] * ensemble->proportions[n / made.columns()], 0);
  const auto [lower, upper, share] = find_upturned(count_contacts(setting.cells, std::ssize(facies)), made);
  if (lower < 0) return;
  const std::string fact =
      fmt::format("of the contacts that they show one way up only, {:.0f} % are upside down", 100 * share);
  if (share <= tolerated) return verdict.push_back({true, "The model keeps the logs' order: " + fact + "."});
  verdict.push_back(
      {false,
       fmt::format(
           "The model breaks the logs' order: {}, most of all {} on {}. A hierarchy or a sequence would keep it.", fact,
           facies[lower], facies[upper])});
}

/// What the model has to say of itself and of its inference. It runs no chain.
ReportContext model_part(const Project& project, const FolderPaths& paths, const EnsembleSample& sample) {
  Log silent;
  Study study = project.study;
  FitReport unused;
  sample_posterior(study, project.setting, {.stored = {records_in(paths)}, .may_sample = false}, unused, Communicator(),
                   silent);
  ReportContext context;
  if (const auto& model = sample.analyses.front().model) context.proportions = model->proportions;
  context.legend = sample.viewer.variables.front().legend;
  for (const auto& [name, legend] : sample.viewer.variables) {
    if (name == "diagenesis") context.legend.insert(context.legend.end(), legend.begin() + 1, legend.end());
  }
  context.take_records = [paths, taken = std::set<std::string>()](const std::string& name) mutable {
    const std::filesystem::path path = records_in(paths)(name);
    return taken.insert(name).second && std::filesystem::exists(path) ? std::make_shared<RecordReader>(path) : nullptr;
  };
  study.model->report(project.setting, context);
  return context;
}

void add_flow(const StoredEnsemble& ensemble, Document& document) {
  const std::optional<FlowSpec>& spec = ensemble.project().study.flow;
  if (!spec || (!spec->upscale && !spec->transport)) return;
  Index solved = 0;
  if (solved_flow(ensemble.paths()).flow == flow_to_yaml(*spec, ensemble.project().study.grid)) {
    const FlowSummary summary = summarize_flow(ensemble.paths().flow(), *spec);
    std::ranges::move(flow_sections(summary, *spec), std::back_inserter(document.sections));
    solved = summary.realizations;
  }
  const Index stored = std::ssize(ensemble.numbers());
  document.verdict.push_back(
      {solved >= stored, fmt::format("Flow is solved for {} of {}.", solved, counted(stored, "realization"))});
}

ReportSection provenance_of(const Project& project, const FolderPaths& paths, const Manifest& manifest) {
  ReportSection section{
      "Study and versions",
      {fmt::format("To repeat this ensemble, run inputs/{} of its folder, which has copies of all the data.",
                   FolderPaths::study_name)}};
  for (const std::string& build : manifest.builds) section.paragraphs.push_back("Realizations by " + build + ".");
  section.paragraphs.push_back(
      fmt::format("This page by {}. The folder has format {}.", build_description(), manifest.version));
  Study study = project.study;
  study.output = "..";
  for (std::filesystem::path* file : study.input_files()) *file = file->filename();
  section.listing = study_to_yaml(study);
  if (section.listing.size() > most_listing_bytes)
    section.listing =
        section.listing.substr(0, most_listing_bytes) + "\n# The rest is in " + paths.study().filename().string();
  return section;
}

Document compose_report(const FolderPaths& paths, const std::vector<SectionLine>& lines) {
  Log silent;
  const std::unique_ptr<Project> project = load_folder_with_flow(paths, {}, Communicator());
  const Study& study = project->study;
  const Manifest manifest = read_manifest(paths);
  const StoredEnsemble ensemble(*project, paths, Communicator(), silent);
  const Index stored = std::ssize(ensemble.numbers());
  EnsembleSample sample = sample_ensemble(ensemble);
  const std::vector<double> targets = target_proportions_of(*project, sample);

  Document document{
      std::filesystem::canonical(paths.root).filename().string(),
      fmt::format("{} of the type {}, on {} cells of {}{}", counted(stored, "realization"), study.model.type(),
                  fmt::join(study.grid.cells, " × "), fmt::join(study.grid.spacing, " × "),
                  study.wells ? ", through " + counted(count_wells(project->setting.cells), "well") : "")};
  judge_ensemble(ensemble, sample, manifest, targets, document.verdict);
  judge_order(project->setting, sample, document.verdict);
  const ReportContext model = model_part(*project, paths, sample);
  document.traverses =
      cut_traverses(ensemble, lines, sample.realizations, std::min<Index>(std::ssize(sample.viewer.realizations), 5));
  add_amounts(ensemble, sample.realizations, document);
  document.sections.push_back(sample.soft_rows.section(sample.realizations, document.verdict));
  document.sections.insert(document.sections.end(), model.model.begin(), model.model.end());
  for (const Analysis& analysis : sample.analyses)
    document.sections.push_back(transiogram_section(analysis, sample.counted_realizations));
  document.sections.push_back(proportion_section(sample, targets));
  document.sections.insert(document.sections.end(), model.inference.begin(), model.inference.end());
  document.verdict.insert(document.verdict.end(), model.verdict.begin(), model.verdict.end());
  std::ranges::move(validation_sections(paths.validation(), sample.viewer.variables.front().legend, document.verdict),
                    std::back_inserter(document.sections));
  add_flow(ensemble, document);
  for (const HookSpec& hook : study.hooks)
    document.sections.push_back(hook_section(paths, hook.name, stored, document.verdict));
  std::erase_if(document.sections, [](const ReportSection& section) { return section.title.empty(); });
  for (const std::string& warning : manifest.warnings)
    document.verdict.push_back({false, "The run warned: " + warning + "."});
  document.provenance = provenance_of(*project, paths, manifest);
  document.viewer = std::move(sample.viewer);
  return document;
}

}  // namespace

std::vector<Finding> write_report(const FolderPaths& paths, const std::filesystem::path& page,
                                  const std::vector<SectionLine>& lines, const Communicator& ranks) {
  std::vector<Finding> verdict;
  ranks.on_root([&] {
    const Document document = compose_report(paths, lines);
    std::filesystem::create_directories(std::filesystem::absolute(page).parent_path());
    write_durably(page, render_page(document));
    verdict = document.verdict;
  });
  return verdict;
}

}  // namespace cyclothem
