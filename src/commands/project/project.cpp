#include "commands/project/project.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "commands/project/model_maps.hpp"
#include "commands/project/site_data.hpp"
#include "core/fingerprint.hpp"
#include "parallel/machine.hpp"
#include "store/cube_file.hpp"
#include "study/write_study.hpp"

namespace cyclothem {

namespace {

void require_latent_fields(const Study& study) {
  if (std::ranges::count(study.model->extras(), "latent") > 0) return;
  throw InputError({study.file.string()}, "a model of the type " + study.model.type() +
                                              " has no latent Gaussian fields that a smoother could update");
}

std::map<std::string, std::string> definition_of(const Study& study, const Setting& setting, const Model& model) {
  std::map<std::string, std::string> values = defining_values(study);
  const auto add = [&](const std::string& what, std::uint64_t hash) {
    values["the " + what] = fmt::format("{:016x}", hash);
  };
  add("cells that the wells log", fingerprint_of(setting.cells));
  if (!setting.soft.empty()) add("soft rows of the wells", fingerprint_of(setting.soft, setting.wells));
  if (setting.frame.bounded()) {
    add("elevations of grid.top", Fingerprint().add_rounded(setting.frame.top().values()).value());
    add("elevations of grid.base", Fingerprint().add_rounded(setting.frame.base().values()).value());
  }
  if (const auto inside = setting.frame.outline().values(); !inside.empty())
    add("columns within grid.outline", Fingerprint().add(std::string(inside.begin(), inside.end())).value());
  if (study.model->has_posterior()) values["the chains' settings under fit"] = study.fit.chain_settings();
  for (const auto& [key, hash] : model.data_fingerprints()) add("values of " + key, hash);
  return values;
}

/// A fit depends on all the data that the realizations do, so it holds if with it the folder would be defined as it is.
/// That also catches a run that was killed while it replaced a folder, and left the new manifest with the old study.
bool fit_is_current(const Project& project, const ModelSpec& fitted, const Manifest& manifest) {
  Study study = project.study;
  study.model = fitted;
  std::map<std::string, std::string> stored = manifest.definition;
  stored.erase(latent_key);
  return definition_of(study, project.setting, *fitted->build(project.setting)) == stored;
}

}  // namespace

std::map<std::string, std::string> Project::definition() const {
  std::map<std::string, std::string> values = definition_of(study, setting, *model);
  if (!latent_fingerprint.empty()) values[latent_key] = latent_fingerprint;
  return values;
}

std::unique_ptr<Project> load_project(const std::filesystem::path& study, const std::vector<Override>& overrides,
                                      const Communicator& ranks, Log& log, const LoadOptions& options) {
  const double memory = memory_for_each_rank(ranks);
  auto project = std::make_unique<Project>();
  ranks.together([&] {
    Study& own = project->study;
    Setting& setting = project->setting;
    own = read_study(study, overrides);
    own.output = options.output.value_or(own.output);
    if (options.for_matching) require_latent_fields(own);
    project->asked = own.model;
    setting.saved = own.save;
    setting.realizations = own.realizations;
    setting.parameter_sets = own.fit.draws.value_or(1);
    setting.open_cube = [&own](const std::filesystem::path& path) {
      return open_probability_cube(path, own.grid, own.facies);
    };
  });
  load_site(project->study, project->setting, memory, ranks, log);
  load_model_maps(project->study, project->setting, ranks);
  const StoredFitTest is_current = std::bind_front(fit_is_current, std::cref(*project));
  InferenceControl control = options.control.value_or(InferenceControl());
  if (options.control && control.checkpoints.empty())
    control.checkpoints = FolderPaths{project->study.output}.checkpoints();
  control.shares_fit = options.for_matching;
  project->fit =
      fit_study(project->study, project->setting, options.reuse_fit ? is_current : nullptr, ranks, log, control);
  ranks.together([&] { project->model = project->study.model->build(project->setting); });
  return project;
}

void sample_posteriors(Project& project, const InferenceControl& control, bool afresh, const Communicator& ranks,
                       Log& log) {
  Study& study = project.study;
  if (!study.model->has_posterior()) return;
  PosteriorOptions options{{}, control};
  if (!afresh) options.stored = {records_in({study.output}), records_beside(study.file)};
  sample_posterior(study, project.setting, options, project.fit, ranks, log);
  ranks.together([&] { project.model = study.model->build(project.setting); });
}

std::unique_ptr<Project> load_stored_project(const FolderPaths& paths, const std::vector<Override>& overrides,
                                             const Communicator& ranks) {
  for (const auto& [assignment, flag] : overrides) {
    if (!assignment.starts_with("flow.") && !assignment.starts_with("flow="))
      throw InputError({flag}, "the realizations are made, so only what is under flow can change");
  }
  Manifest manifest;
  ranks.together([&] { manifest = read_manifest(paths); });
  Log warned_before;
  std::unique_ptr<Project> project = load_project(paths.study(), overrides, ranks, warned_before);
  if (manifest.definition.contains(latent_key)) project->latent_fingerprint = manifest.definition.at(latent_key);
  ranks.on_root([&] {
    if (project->definition() == manifest.definition) return;
    throw InputError(
        {paths.inputs().string()},
        "these are no longer the inputs of the stored realizations; run the original study again to restore them");
  });
  return project;
}

}  // namespace cyclothem
