#include "commands/report/report.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>

#include "commands/report/sections.hpp"
#include "commands/version.hpp"
#include "core/durable.hpp"
#include "core/text.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

constexpr std::size_t most_listing_bytes = 200'000;

/// Empty for a model that aims at none.
std::vector<double> target_proportions_of(const Project& project, const EnsembleSample& sample) {
  if (const auto& model = sample.analyses.front().model) return model->proportions;
  const auto* surfaces = std::get_if<SurfacesSpec>(&project.study.model);
  return surfaces != nullptr ? surfaces->proportions : std::vector<double>();
}

void judge_ensemble(const StoredEnsemble& ensemble, const EnsembleSample& sample, const Manifest& manifest,
                    std::span<const double> targets, std::vector<Finding>& verdict) {
  const Setting& setting = ensemble.project().setting;
  if (const Index stored =
          std::ranges::lower_bound(ensemble.numbers(), manifest.requested) - ensemble.numbers().begin();
      stored < manifest.requested)
    verdict.push_back({false, fmt::format("The ensemble has {} of the {} that were asked for.", stored,
                                          counted(manifest.requested, "realization"))});
  const std::string logs = fmt::format("{} of {}", counted(std::ssize(setting.cells), "logged cell"),
                                       counted(count_wells(setting.cells), "well"));
  if (setting.cells.empty()) {
    verdict.push_back({true, "There are no wells, so no cell is held to a log."});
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

void add_posteriors(const Project& project, const FolderPaths& paths, Document& document) {
  for (const PosteriorSummary& summary :
       Posteriors::stored_summaries(project.study, project.setting, paths.posterior())) {
    std::ranges::move(posterior_sections(summary, project.study.facies), std::back_inserter(document.sections));
    const std::vector<std::string> open = summary.unconverged();
    document.verdict.push_back(
        {open.empty(), open.empty()
                           ? "The chains have converged: every R-hat is under 1.01, and every bulk ESS over 400."
                           : "The chains have not converged: " + first_few(open, 3) + "."});
  }
}

void add_flow(const StoredEnsemble& ensemble, Document& document) {
  const std::optional<FlowSpec>& spec = ensemble.project().study.flow;
  if (!spec || (!spec->upscale && !spec->transport)) return;
  Index solved = 0;
  if (solved_flow(ensemble.paths()).flow == flow_to_yaml(*spec)) {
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

Document compose_report(const FolderPaths& paths) {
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
      fmt::format("{} of the type {}, on {} cells of {}{}", counted(stored, "realization"),
                  model_type_names()[study.model.index()], fmt::join(study.grid.cells, " × "),
                  fmt::join(study.grid.spacing, " × "),
                  study.wells ? ", through " + counted(count_wells(project->setting.cells), "well") : "")};
  judge_ensemble(ensemble, sample, manifest, targets, document.verdict);
  document.sections.push_back(rule_section(*project, sample));
  for (const Analysis& analysis : sample.analyses)
    document.sections.push_back(transiogram_section(analysis, sample.counted_realizations));
  document.sections.push_back(proportion_section(sample, targets));
  add_posteriors(*project, paths, document);
  document.sections.push_back(annealing_section(paths));
  document.sections.push_back(validation_section(paths, document.verdict));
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
                                  const Communicator& ranks) {
  std::vector<Finding> verdict;
  ranks.on_root([&] {
    const Document document = compose_report(paths);
    std::filesystem::create_directories(std::filesystem::absolute(page).parent_path());
    write_durably(page, render_page(document));
    verdict = document.verdict;
  });
  return verdict;
}

}  // namespace cyclothem
