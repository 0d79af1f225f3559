#include "commands/posteriors.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <variant>

#include "core/fingerprint.hpp"
#include "core/text.hpp"
#include "models/hierarchy/unit_logs.hpp"
#include "store/manifest.hpp"
#include "store/records.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

using SequenceVisitor = std::function<void(SequenceSpec&, SequenceProblem)>;

void for_each_problem(ModelSpec& model, const Setting& setting, const SequenceVisitor& visit) {
  if (auto* spec = std::get_if<SequenceSpec>(&model)) {
    Log silent;
    std::vector<WellBeds> holes = find_well_beds(*spec, setting, silent);
    if (!holes.empty()) visit(*spec, {*spec, std::move(holes), setting.grid()});
  }
  auto* hierarchy = std::get_if<HierarchySpec>(&model);
  if (hierarchy == nullptr || !has_sequence(model)) return;
  const UnitLogs logs(*hierarchy, setting);
  for (std::size_t n = 0; n < hierarchy->units.size(); ++n)
    for_each_problem(hierarchy->units[n].model.front(), logs.setting_of(n), visit);
}

/// Very many holes keep fewer draws, so that all stay within about 400 MB.
ChainLengths lengths_for(const FitSpec& fit, const SequenceProblem& problem) {
  ChainLengths lengths;
  lengths.chains = fit.chains.value_or(lengths.chains);
  lengths.warmup = fit.warmup.value_or(lengths.warmup);
  lengths.most_sweeps = fit.iterations.value_or(lengths.most_sweeps);
  lengths.draws = fit.draws.value_or(
      std::clamp<Index>(50'000'000 / (lengths.chains * DrawLayout(problem).size()), 150, lengths.draws));
  return lengths;
}

std::string posterior_question(Study study, const SequenceProblem& problem) {
  study.save.clear();
  Fingerprint hash;
  hash.add(defining_values(study));
  return hash.add(study.fit.chain_settings()).add(static_cast<std::int64_t>(fingerprint_of(problem.holes))).text();
}

RecordLayout posterior_layout(const SequenceProblem& problem, const std::vector<std::string>& facies) {
  const DrawLayout draw(problem);
  RecordLayout layout{.single_precision = true};
  std::vector<std::string> wells(problem.holes.size());
  std::ranges::transform(problem.holes, wells.begin(), &WellBeds::name);
  layout.axes = {{"facies", {}, facies},
                 {"well", {}, wells},
                 RecordLayout::Axis::counted("layer", problem.layers(), 1),
                 {"proposal", {}, {step_names.begin(), step_names.end()}}};
  layout.fields = {
      {"posterior", "presence", "share of the area in which a layer is present", {"facies"}, draw.parameters[0]},
      {"posterior", "mu", "factor of the thickness", {"facies"}, draw.parameters[1]},
      {"posterior", "beta", "exponent of the thickness", {"facies"}, draw.parameters[2]},
      {"posterior", "scale", "lateral scale of the thickness", {"facies"}, draw.parameters[3]},
      {"posterior", "thickness", "thickness of each layer at each hole", {"well", "layer"}, draw.thickness},
      {"sample_stats", "lp", "log density of the latent values, but for a constant", {}, draw.log_density},
      {"sample_stats", "latent", "Gaussian value of each layer at each hole", {"well", "layer"}, draw.latent},
      {"sample_stats", "layers_passed", "how many layers lie above the one in which a hole stops", {"well"}, draw.last},
      {"sample_stats", "step", "size of the proposals", {"facies", "proposal"}, draw.steps}};
  return layout;
}

/// Nothing if the file is absent, damaged or for another question.
std::shared_ptr<const Posterior> read_posterior(const std::filesystem::path& path, const SequenceProblem& problem,
                                                const std::string& question) {
  try {
    const RecordReader file(path);
    if (file.text("question") != question) return nullptr;
    const std::vector<Index> shape = file.shape("sample_stats/lp");
    Posterior posterior{
        shape.at(0), std::stol(file.text("sweeps")), {shape.at(0) * shape.at(1), DrawLayout(problem).size()}};
    for (const RecordLayout::Field& field : posterior_layout(problem, {}).fields) {
      for (Index chain = 0; chain < posterior.chains; ++chain) {
        const std::vector<double> values = file.read(field.group + "/" + field.name, Range{chain, 1});
        if (std::ssize(values) != shape[1] * field.values.count) return nullptr;
        for (Index n = 0; n < std::ssize(values); ++n)
          posterior.draws(chain * shape[1] + n / field.values.count, field.values.first + n % field.values.count) =
              static_cast<float>(values[n]);
      }
    }
    return std::make_shared<const Posterior>(std::move(posterior));
  } catch (const std::exception&) {
    return nullptr;
  }
}

ChainKeeper keeper_for(const Posteriors::Options& options, const std::string& question) {
  if (options.checkpoints.empty()) return {};
  const Checkpoints files(options.checkpoints, "chain-" + question);
  // A second of work comes first, or a short limit would never let the chains advance.
  return {options.pace.checkpoint_seconds,
          [&options, since = Stopwatch()] {
            return options.pace.interrupted() || (since.seconds() > 1 && options.pace.ends_within(0.5));
          },
          [files](Index chain, const std::string& bytes) { files.save(std::to_string(chain), bytes); },
          [files](Index chain) { return files.load(std::to_string(chain)); }};
}

}  // namespace

std::filesystem::path posterior_beside(std::filesystem::path study) { return study.replace_extension(".posterior.h5"); }

Posteriors::Posteriors(Study& study, const Setting& setting, const Options& options, const Communicator& ranks,
                       Log& log)
    : facies_(study.facies), checkpoints_(options.checkpoints) {
  for_each_problem(study.model, setting, [&](SequenceSpec& spec, SequenceProblem problem) {
    One one{problem, posterior_question(study, problem)};
    for (const std::filesystem::path& path : options.stored) {
      if (!one.source.empty()) break;
      spec.posterior = read_posterior(numbered_path(path, all_.size()), problem, one.question);
      if (!ranks.any(!spec.posterior)) one.source = numbered_path(path, all_.size());
    }
    const std::vector<Monitor> monitors = monitors_of(problem, facies_);
    if (one.source.empty()) {
      const ChainLengths lengths = lengths_for(study.fit, problem);
      log.note(fmt::format("running {} over {} at {}", counted(lengths.chains, "chain"),
                           counted(problem.layers(), "layer"), counted(std::ssize(problem.holes), "hole")));
      spec.posterior = std::make_shared<const Posterior>(
          run_chains(problem, monitors, lengths, keeper_for(options, one.question),
                     RandomStream(study.seed).child("chains").child(all_.size()), ranks, log));
    }
    one.problem.spec.posterior = spec.posterior;
    one.summary = summarize_posterior(*spec.posterior, problem, monitors);
    if (const std::vector<std::string> open = one.summary.unconverged(); !open.empty()) {
      log.warn(
          fmt::format("THE CHAINS HAVE NOT CONVERGED after {} each ({}). The ensemble may misstate the uncertainty. "
                      "Raise fit.iterations, fix some parameters, or give a shorter parent",
                      counted(spec.posterior->sweeps, "sweep"), first_few(open, 3)));
    }
    all_.push_back(std::move(one));
  });
}

std::vector<PosteriorSummary> Posteriors::stored_summaries(Study study, const Setting& setting,
                                                           const std::filesystem::path& path) {
  std::vector<PosteriorSummary> found;
  std::size_t number = 0;
  for_each_problem(study.model, setting, [&](SequenceSpec& /*spec*/, const SequenceProblem& problem) {
    if (const auto posterior =
            read_posterior(numbered_path(path, number++), problem, posterior_question(study, problem)))
      found.push_back(summarize_posterior(*posterior, problem, monitors_of(problem, study.facies)));
  });
  return found;
}

std::vector<PosteriorSummary> Posteriors::summaries() const {
  std::vector<PosteriorSummary> result(all_.size());
  std::ranges::transform(all_, result.begin(), &One::summary);
  return result;
}

void Posteriors::write(const std::filesystem::path& path) const {
  for (std::size_t n = 0; n < all_.size(); ++n) {
    const One& one = all_[n];
    if (one.source == numbered_path(path, n) && std::filesystem::exists(one.source)) continue;
    const Posterior& posterior = *one.problem.spec.posterior;
    RecordLayout layout = posterior_layout(one.problem, facies_);
    layout.leading = {RecordLayout::Axis::counted("chain", posterior.chains),
                      RecordLayout::Axis::counted("draw", posterior.draws_a_chain())};
    write_records(
        numbered_path(path, n), layout, {{"question", one.question}, {"sweeps", std::to_string(posterior.sweeps)}},
        [&](Index draw, std::span<double> values) { std::ranges::copy(posterior.draws.row(draw), values.begin()); });
    const Checkpoints files(checkpoints_, "chain-" + one.question);
    files.remove(files.names());
  }
}

}  // namespace cyclothem
