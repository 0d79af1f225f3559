#include "commands/project/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>

#include "commands/project/fit_cache.hpp"
#include "core/durable.hpp"
#include "core/text.hpp"
#include "grid/image.hpp"
#include "parallel/machine.hpp"
#include "store/checkpoints.hpp"
#include "store/records.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

std::string fit_fingerprint(const Study& study, const Setting& setting, std::span<const std::uint8_t> image) {
  Fingerprint hash;
  hash.add(defining_values(study));
  hash.add(study.fit.chains.value_or(0))
      .add(study.fit.iterations.value_or(0))
      .add(static_cast<std::int64_t>(fingerprint_of(setting.cells)));
  if (!setting.soft.empty()) hash.add(static_cast<std::int64_t>(fingerprint_of(setting.soft, setting.wells)));
  for (const std::uint8_t code : image) hash.add(code);
  if (!study.fit.pairs.empty()) hash.add(read_text_file(study.fit.pairs).text);
  return hash.text();
}

/// The model that the output folder holds, if it was fitted to this study and its present data.
std::optional<ModelSpec> stored_fit(Study& study, const std::string& fingerprint, const StoredFitTest& is_current) {
  const FolderPaths paths{study.output};
  try {
    const std::optional<Manifest> manifest = find_manifest(paths);
    if (!manifest || manifest->fit_fingerprint != fingerprint) return std::nullopt;
    std::optional<ModelSpec> model = with_files_of(study, read_study(paths.study()).model);
    return model && is_current(*model, *manifest) ? model : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::vector<std::uint8_t> read_fit_image(Study& study) {
  if (study.fit.image.empty()) return {};
  std::vector<std::uint8_t> image = parse_image(read_text_file(study.fit.image), study.grid, std::ssize(study.facies));
  if (std::ranges::min(image) == no_facies)
    throw InputError({study.fit.image.string()}, "no cell of the image has a facies");
  if (!study.model->accept_image(image, std::ssize(study.facies)))
    throw InputError({study.file.string()},
                     "a model of the type " + study.model.type() + " cannot be fitted to fit.image");
  return image;
}

Checkpointer checkpointer_for(const InferenceControl& control, const std::string& task) {
  if (control.checkpoints.empty()) return {};
  const Checkpoints files(control.checkpoints, task);
  // A second of work comes first, or a short limit would never let the task advance.
  return {control.run.checkpoint_seconds,
          [&run = control.run, since = Stopwatch()] {
            return run.interrupted() || (since.seconds() > 1 && run.ends_within(0.5));
          },
          [files, &run = control.run](const std::string& name, const std::string& bytes) {
            files.save(name, bytes);
            run.note_progress();
          },
          [files](const std::string& name) { return files.load(name); }};
}

/// All tasks of all fits begin so.
constexpr const char* fit_tasks = "fit";

/// Names a fit's checkpoints. Unlike a stored fit, they cannot be held against the folder's definition, so the name
/// depends on every input file. It depends on the build too, whose working state they hold. Collective.
std::string fit_task(Study& study, const std::string& fingerprint, const Communicator& ranks) {
  std::string task;
  ranks.on_root([&] {
    Fingerprint hash;
    hash.add(fingerprint).add(study.fit.chain_settings()).add(build_id());
    std::string block(std::size_t{1} << 16, '\0');
    for (const std::filesystem::path* path : study.input_files()) {
      for (std::ifstream file(*path, std::ios::binary); file.read(block.data(), std::ssize(block)).gcount() > 0;)
        hash.add(std::string_view(block).substr(0, file.gcount()));
    }
    task = fmt::format("{}-{}", fit_tasks, hash.text());
  });
  ranks.broadcast(task);
  return task;
}

/// Names a fit in the cache. The files' bytes do not tell how they were read, so the surfaces count too. Collective.
std::string cached_fit_name(Study& study, const Setting& setting, const std::string& fingerprint,
                            const Communicator& ranks) {
  Fingerprint hash;
  hash.add(fingerprint).add(setting.parameter_sets);
  hash.add_rounded(setting.frame.top().values()).add_rounded(setting.frame.base().values());
  return fit_task(study, hash.text(), ranks);
}

StoredRecords open_records(const std::filesystem::path& path) {
  try {
    return {path, std::make_shared<RecordReader>(path)};
  } catch (const std::runtime_error&) {
    return {path, nullptr};
  }
}

}  // namespace

FitReport fit_study(Study& study, const Setting& setting, const StoredFitTest& is_current, const Communicator& ranks,
                    Log& log, const InferenceControl& control) {
  FitReport report;
  std::vector<std::uint8_t> image;
  std::optional<ModelSpec> stored;
  ranks.together([&] {
    image = read_fit_image(study);
    if (!study.fit.pairs.empty() && !study.model->takes_pairs())
      throw InputError({study.file.string()}, "fit.pairs is for annealing a Voronoi rule, and this model has none");
    study.model->estimate(setting);
    if (study.model->needs_fit()) report.fingerprint = fit_fingerprint(study, setting, image);
    if (is_current && !report.fingerprint.empty()) stored = stored_fit(study, report.fingerprint, is_current);
  });
  if (report.fingerprint.empty()) return report;
  if (!ranks.any(!stored)) {
    study.model = stored.value();
    return report;
  }
  std::optional<FitCache> cache;
  if (control.shares_fit) cache.emplace(study, cached_fit_name(study, setting, report.fingerprint, ranks), ranks, log);
  if (cache && cache->take()) return report;
  std::string data = image.empty() ? counted(count_wells(setting.cells), "well") : study.fit.image.string();
  if (!study.fit.pairs.empty())
    data = (image.empty() && setting.cells.empty() ? "" : data + " and ") + study.fit.pairs.string();
  log.note("fitting what is auto to " + data);
  FitContext context{study.fit, RandomStream(study.seed), ranks, log, report, image};
  const std::string task = control.checkpoints.empty() ? "" : fit_task(study, report.fingerprint, ranks);
  context.checkpointer = [&](const std::string& name) { return checkpointer_for(control, task + "-" + name); };
  context.journal = std::make_shared<FitJournal>(context.checkpointer("journal"));
  try {
    study.model->fit(setting, context);
  } catch (const StoppedEarly&) {
    context.journal->flush(ranks);
    throw;
  }
  context.journal->finish(ranks);
  ranks.together([&] { study.model->estimate(setting); });
  if (cache) cache->keep();
  return report;
}

RecordsPath records_in(const FolderPaths& folder) {
  return [folder](const std::string& name) { return folder.root / (name + ".h5"); };
}

RecordsPath records_beside(const std::filesystem::path& study) {
  return [study](const std::string& name) { return std::filesystem::path(study).replace_extension(name + ".h5"); };
}

void sample_posterior(Study& study, const Setting& setting, const PosteriorOptions& options, FitReport& report,
                      const Communicator& ranks, Log& log) {
  if (!study.model->has_posterior()) return;
  FitContext context{.settings = study.fit,
                     .stream = RandomStream(study.seed),
                     .ranks = ranks,
                     .log = log,
                     .report = report,
                     .may_sample = options.may_sample};
  Study unsaved = study;
  unsaved.save.clear();
  context.study.add(defining_values(unsaved)).add(study.fit.chain_settings());
  context.checkpointer = [&](const std::string& task) { return checkpointer_for(options.control, task); };
  context.stored = [&](const std::string& name) {
    std::vector<StoredRecords> places(options.stored.size());
    std::ranges::transform(options.stored, places.begin(),
                           [&](const RecordsPath& path) { return open_records(path(name)); });
    return places;
  };
  study.model->sample_posterior(setting, context);
}

void write_fit_records(const FitReport& report, const RecordsPath& path) {
  for (const auto& [name, records] : report.files) {
    if (records.source != path(name) || !std::filesystem::exists(records.source))
      write_records(path(name), records.layout, records.attributes, records.record);
  }
}

void remove_fit_checkpoints(const FitReport& report, const std::filesystem::path& checkpoints) {
  const auto remove = [&](const std::string& task) {
    const Checkpoints files(checkpoints, task);
    files.remove(files.names());
  };
  remove(fit_tasks);
  for (const auto& file : report.files) {
    if (!file.second.task.empty()) remove(file.second.task);
  }
}

void write_fitted_study(Study study, const std::filesystem::path& path) {
  const std::filesystem::path folder = std::filesystem::absolute(path).parent_path();
  std::filesystem::create_directories(folder);
  std::vector<std::filesystem::path*> paths = study.input_files();
  paths.push_back(&study.output);
  for (std::filesystem::path* one : paths) {
    if (one->is_relative()) *one = std::filesystem::proximate(std::filesystem::absolute(*one), folder);
  }
  write_durably(path, study_to_yaml(study));
}

}  // namespace cyclothem
