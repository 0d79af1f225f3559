#include "commands/fit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/durable.hpp"
#include "core/fingerprint.hpp"
#include "core/text.hpp"
#include "grid/image.hpp"
#include "models/hierarchy/unit_logs.hpp"
#include "models/sequence/fit/smoothness.hpp"
#include "store/manifest.hpp"
#include "store/traces.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

constexpr int default_starts = 12;
constexpr int default_chains = 4;
constexpr int default_iterations = 9000;

std::string question_of(const Study& study, const Setting& setting, std::span<const std::uint8_t> image) {
  Fingerprint hash;
  hash.add(defining_values(study));
  hash.add(study.fit.chains.value_or(0))
      .add(study.fit.iterations.value_or(0))
      .add(static_cast<std::int64_t>(fingerprint_of(setting.cells)));
  for (const std::uint8_t code : image) hash.add(code);
  return hash.text();
}

/// The model that the output folder has as its answer to this question.
std::optional<ModelSpec> stored_answer(const FolderPaths& paths, const std::string& question) {
  try {
    const std::optional<Manifest> manifest = find_manifest(paths);
    if (!manifest || manifest->question != question) return std::nullopt;
    const Study stored = read_study(paths.study());
    // A run killed while it replaced a folder leaves the new manifest with the old study.
    for (const auto& [key, value] : defining_values(stored)) {
      if (!manifest->definition.contains(key) || manifest->definition.at(key) != value) return std::nullopt;
    }
    return stored.model;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

bool suits_logs(ModelSpec spec, const Setting& setting) {
  if (setting.cells.empty()) return true;
  try {
    Log silent;
    resolve_auto(spec, setting);
    return make_model(spec, setting)->review(RandomStream(), silent);
  } catch (const InputError&) {
    return false;
  }
}

void warn_of_doubts(const std::vector<FittedValue>& fitted, Log& log) {
  std::map<std::string, std::vector<std::string>> by_reason;
  for (const auto& [key, value, doubt] : fitted) {
    if (!doubt.empty()) by_reason[doubt].push_back(fmt::format("{} = {:g}", key, value));
  }
  for (const auto& [reason, values] : by_reason) {
    log.warn(fmt::format("the fit cannot tell these, since {}, and takes: {}. Set them if you know better", reason,
                         fmt::join(values, ", ")));
  }
}

Annealing anneal(const PlurigaussianSpec& spec, const Study& study, const Evidence& evidence,
                 const Communicator& ranks) {
  std::optional<PatternDivergence> divergence;
  ranks.together([&] {
    const std::vector<UnitLag> lags = unit_lags(evidence, study.grid);
    if (lags.empty())
      throw InputError(
          spec.where,
          "model.rule: annealing needs at least 30 pairs of neighbouring cells in the wells or in fit.image");
    divergence.emplace(make_latent_model(spec.fields), study.grid, lags);
  });
  return anneal_map(std::move(divergence.value()), static_cast<int>(study.facies.size()),
                    study.fit.chains.value_or(default_chains), study.fit.iterations.value_or(default_iterations),
                    RandomStream(study.seed).child("annealing"), ranks);
}

bool anneals(const PlurigaussianSpec& spec) { return spec.voronoi && spec.voronoi->empty(); }

bool takes_a_search(ModelSpec model) {
  bool found = false;
  for_each_model(model, [&](ModelSpec& one) {
    if (const auto* fields = std::get_if<PlurigaussianSpec>(&one))
      found |= anneals(*fields) || has_auto_fields(*fields);
    if (auto* surfaces = std::get_if<SurfacesSpec>(&one)) found |= !open_values(*surfaces).empty();
    if (const auto* sequence = std::get_if<SequenceSpec>(&one)) found |= std::isnan(sequence->smoothness);
  });
  return found;
}

/// Searches the values of a study's models, and gathers the report.
struct Fitter {
  const Study& study;
  std::span<const std::uint8_t> image;
  const Communicator& ranks;
  Log& log;
  FitReport& report;

  void fit(ModelSpec& model, const Setting& setting) const {
    if (!takes_a_search(model)) return;
    if (auto* fields = std::get_if<PlurigaussianSpec>(&model)) fit_plurigaussian(*fields, setting);
    if (auto* surfaces = std::get_if<SurfacesSpec>(&model)) {
      report.surfaces = fit_surfaces(*surfaces, setting, RandomStream(study.seed).child("fit"), ranks);
      warn_of_doubts(report.surfaces->values, log);
    }
    if (auto* sequence = std::get_if<SequenceSpec>(&model))
      ranks.together([&] { choose_smoothness(*sequence, setting, RandomStream(study.seed).child("smoothness"), log); });
    if (auto* hierarchy = std::get_if<HierarchySpec>(&model)) {
      const UnitLogs logs(*hierarchy, setting);
      for (std::size_t n = 0; n < hierarchy->units.size(); ++n) {
        const Setting own = logs.setting_of(n);
        logs.within(n, [&] { fit(hierarchy->units[n].model.front(), own); });
      }
    }
  }

  void fit_plurigaussian(PlurigaussianSpec& spec, const Setting& setting) const {
    const Index facies = std::ssize(study.facies);
    Evidence evidence;
    if (!image.empty()) evidence = evidence_from_image(image, study.grid, facies);
    if (image.empty() && !setting.cells.empty()) evidence = evidence_from_wells(setting.cells, study.grid, facies);
    if (evidence.lags.empty()) {
      throw InputError(
          spec.where,
          "the model has values that are auto, but no wells and no fit.image have pairs of cells to fit them to");
    }
    if (has_auto_fields(spec)) {
      const FitControl control{study.fit.chains.value_or(default_starts), RandomStream(study.seed).child("fit"),
                               [&](const PlurigaussianSpec& trial) { return suits_logs(trial, setting); }};
      report.fields = fit_fields(spec, evidence, study.grid, control, ranks);
      warn_of_doubts(report.fields->values, log);
    }
    if (anneals(spec)) {
      report.annealing = anneal(spec, study, evidence, ranks);
      spec.voronoi = report.annealing->map;
    }
  }
};

/// Also gives the image's shares to a model whose proportions are `auto`.
std::vector<std::uint8_t> read_fit_image(Study& study) {
  if (study.fit.image.empty()) return {};
  auto* spec = std::get_if<PlurigaussianSpec>(&study.model);
  if (spec == nullptr)
    throw InputError({study.file.string()}, "fit.image serves only a model of the type plurigaussian");
  std::vector<std::uint8_t> image = parse_image(read_text_file(study.fit.image), study.grid, std::ssize(study.facies));
  if (std::ranges::min(image) == no_facies)
    throw InputError({study.fit.image.string()}, "no cell of the image has a facies");
  if (spec->proportions.empty() && !spec->trend && !spec->voronoi)
    spec->proportions = image_shares(image, std::ssize(study.facies));
  return image;
}

}  // namespace

FitReport fit_study(Study& study, const Setting& setting, bool reuse, const Communicator& ranks, Log& log) {
  FitReport report;
  std::vector<std::uint8_t> image;
  std::optional<ModelSpec> answer;
  ranks.together([&] {
    image = read_fit_image(study);
    resolve_auto(study.model, setting);
    if (takes_a_search(study.model)) report.question = question_of(study, setting, image);
    if (reuse && !report.question.empty()) answer = stored_answer({study.output}, report.question);
  });
  if (report.question.empty()) return report;
  if (!ranks.any(!answer)) {
    // The answer names the folder's copies of the model's files, but the user's own must be read, in case they changed.
    const std::vector<std::filesystem::path*> own = model_files(study.model);
    const std::vector<std::filesystem::path*> copies = model_files(answer.value());
    for (std::size_t n = 0; n < own.size(); ++n) *copies.at(n) = *own[n];
    study.model = answer.value();
    return report;
  }
  log.note(fmt::format("fitting what is auto to {}",
                       image.empty() ? counted(count_wells(setting.cells), "well") : study.fit.image.string()));
  Fitter{study, image, ranks, log, report}.fit(study.model, setting);
  ranks.together([&] { resolve_auto(study.model, setting); });
  return report;
}

void write_annealing(const std::filesystem::path& path, const Annealing& annealing) {
  write_traces(
      path,
      {{"divergence", &annealing.divergence}, {"nodes", &annealing.nodes}, {"temperature", &annealing.temperature}});
}

std::filesystem::path write_fitted_study(Study study, const FitReport& report, const std::filesystem::path& path) {
  const std::filesystem::path folder = std::filesystem::absolute(path).parent_path();
  std::filesystem::create_directories(folder);
  std::vector<std::filesystem::path*> paths = study.input_files();
  paths.push_back(&study.output);
  for (std::filesystem::path* one : paths) {
    if (one->is_relative()) *one = std::filesystem::proximate(std::filesystem::absolute(*one), folder);
  }
  std::filesystem::path traces;
  if (report.annealing)
    write_annealing(traces = std::filesystem::path(path).replace_extension(".annealing.h5"), *report.annealing);
  write_durably(path, study_to_yaml(study));
  return traces;
}

}  // namespace cyclothem
