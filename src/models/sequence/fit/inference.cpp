#include "models/sequence/fit/inference.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/text.hpp"
#include "models/sequence/fit/posterior_text.hpp"

namespace cyclothem {
namespace {

/// Very many wells keep fewer draws, so that all stay within about 400 MB.
ChainLengths lengths_for(const FitSpec& fit, const SequenceProblem& problem) {
  ChainLengths lengths;
  lengths.chains = fit.chains.value_or(lengths.chains);
  lengths.warmup = fit.warmup.value_or(lengths.warmup);
  lengths.most_sweeps = fit.iterations.value_or(lengths.most_sweeps);
  lengths.draws = fit.draws.value_or(
      std::clamp<Index>(50'000'000 / (lengths.chains * DrawLayout(problem).size()), 150, lengths.draws));
  return lengths;
}

RecordLayout posterior_layout(const SequenceProblem& problem, const std::vector<std::string>& facies) {
  const DrawLayout draw(problem);
  RecordLayout layout{.single_precision = true};
  std::vector<std::string> wells(problem.wells.size());
  std::ranges::transform(problem.wells, wells.begin(), &WellBeds::name);
  layout.axes = {{"facies", {}, facies},
                 {"well", {}, wells},
                 RecordLayout::Axis::counted("layer", problem.layers(), 1),
                 {"proposal", {}, {step_names(problem).begin(), step_names(problem).end()}},
                 RecordLayout::Axis::counted("covariate", draw.covariates, 1)};
  layout.fields = {
      {"posterior", "presence", "share of the area in which a layer is present", {"facies"}, draw.parameters[0]},
      {"posterior", "mu", "factor of the thickness", {"facies"}, draw.parameters[1]},
      {"posterior", "beta", "exponent of the thickness", {"facies"}, draw.parameters[2]},
      {"posterior", "scale", "lateral scale of the thickness", {"facies"}, draw.parameters[3]},
      {"posterior", "thickness", "thickness of each layer at each well", {"well", "layer"}, draw.thickness},
      {"sample_stats", "lp", "log density of the latent values, but for a constant", {}, draw.log_density},
      {"sample_stats", "latent", "Gaussian value of each layer at each well", {"well", "layer"}, draw.latent},
      {"sample_stats", "layers_passed", "how many layers lie above the one in which a well stops", {"well"}, draw.last},
      {"sample_stats", "step", "size of the proposals", {"facies", "proposal"}, draw.steps}};
  const auto add_if_drawn = [&](const RecordLayout::Field& field) {
    if (field.values.count > 0) layout.fields.push_back(field);
  };
  add_if_drawn({"posterior", "scale_across", "lateral scale across the angle", {"facies"}, draw.parameters[4]});
  add_if_drawn(
      {"posterior", "angle", "of the first scale, in degrees anticlockwise from east", {"facies"}, draw.parameters[5]});
  add_if_drawn({"posterior",
                "coefficient",
                "change of the latent mean with one standard deviation of a covariate",
                {"facies", "covariate"},
                draw.coefficients});
  return layout;
}

/// Nothing if the file is damaged, or was made from other inputs.
std::shared_ptr<const Posterior> read_posterior(const RecordSource& file, const SequenceProblem& problem,
                                                const std::string& fingerprint) {
  try {
    if (file.text("question") != fingerprint) return nullptr;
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

FitRecords records_of(const SequenceProblem& problem, const std::vector<std::string>& facies,
                      const std::string& fingerprint) {
  const std::shared_ptr<const Posterior> posterior = problem.spec.posterior;
  RecordLayout layout = posterior_layout(problem, facies);
  layout.leading = {RecordLayout::Axis::counted("chain", posterior->chains),
                    RecordLayout::Axis::counted("draw", posterior->draws_a_chain())};
  return {layout,
          {{"question", fingerprint}, {"sweeps", std::to_string(posterior->sweeps)}},
          [posterior](Index draw, std::span<double> values) {
            std::ranges::copy(posterior->draws.row(draw), values.begin());
          }};
}

}  // namespace

std::optional<PosteriorSummary> infer_sequence(SequenceSpec& spec, const Setting& setting, FitContext& context) {
  Log silent;
  SequenceProblem problem(spec, find_well_beds(spec, setting, silent), setting.grid(), {spec, setting});
  if (problem.wells.empty()) return std::nullopt;
  const std::vector<std::string>& facies = setting.names.facies;
  const int number = context.posteriors++;
  const std::string name = number == 0 ? "posterior" : fmt::format("posterior-{}", number + 1);
  Fingerprint inputs = context.study;
  inputs.add(static_cast<std::int64_t>(fingerprint_of(problem.wells)));
  if (const std::optional<std::uint64_t> maps = problem.covariates.fingerprint())
    inputs.add(static_cast<std::int64_t>(*maps));
  const std::string fingerprint = inputs.text();
  const std::string task = "chain-" + fingerprint;

  std::filesystem::path source;
  for (const StoredRecords& stored : context.stored(name)) {
    spec.posterior = stored.records ? read_posterior(*stored.records, problem, fingerprint) : nullptr;
    if (context.ranks.any(!spec.posterior)) continue;
    source = stored.path;
    break;
  }
  if (source.empty() && !context.may_sample) return std::nullopt;
  const std::vector<Monitor> monitors = monitors_of(problem, facies);
  if (source.empty()) {
    const ChainLengths lengths = lengths_for(context.settings, problem);
    context.log.note(fmt::format("running {} over {} at {}", counted(lengths.chains, "chain"),
                                 counted(problem.layers(), "layer"), counted(std::ssize(problem.wells), "well")));
    spec.posterior = std::make_shared<const Posterior>(
        run_chains(problem, monitors, lengths, context.checkpointer(task), context.stream.child("chains").child(number),
                   context.ranks, context.log));
  }
  problem.spec.posterior = spec.posterior;

  PosteriorSummary summary = summarize_posterior(*spec.posterior, problem, monitors);
  if (const std::vector<std::string> open = summary.unconverged(); !open.empty()) {
    context.log.warn(
        fmt::format("THE CHAINS HAVE NOT CONVERGED after {} each ({}). The ensemble may misstate the uncertainty. "
                    "Raise fit.iterations, fix some parameters, or give a shorter parent",
                    counted(spec.posterior->sweeps, "sweep"), first_few(open, 3)));
  }
  FitRecords& records = context.report.files[name] = records_of(problem, facies, fingerprint);
  records.source = source;
  records.task = task;
  context.report.text += posterior_as_text(summary, facies);
  context.report.summary["posteriors"].push_back(posterior_as_value(summary, facies));
  return summary;
}

}  // namespace cyclothem
