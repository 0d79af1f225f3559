#include "models/plurigaussian/fit/fit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <optional>
#include <span>
#include <vector>

#include "core/text_table.hpp"
#include "inference/pair_table.hpp"
#include "models/plurigaussian/fit/annealing.hpp"
#include "models/plurigaussian/fit/fit_fields.hpp"
#include "models/plurigaussian/fit/real_wells.hpp"
#include "models/plurigaussian/from_wells.hpp"
#include "models/plurigaussian/overprint_shares.hpp"
#include "models/plurigaussian/plurigaussian.hpp"

namespace cyclothem {
namespace {

/// Enough for each sign of a link and of its shift, with smooth and rough covariances.
constexpr int default_starts = 12;
constexpr int default_chains = 4;
/// Of annealing, as in Astrakova et al.
constexpr int default_iterations = 9000;

bool anneals(const PlurigaussianSpec& spec) { return spec.voronoi && spec.voronoi->empty(); }

bool suits_logs(PlurigaussianSpec spec, const Setting& setting) {
  if (setting.cells.empty()) return true;
  try {
    Log silent;
    take_from_wells(spec, setting);
    return build_model(spec, setting)->review(RandomStream(), silent);
  } catch (const InputError&) {
    return false;
  }
}

void search_fields(PlurigaussianSpec& spec, const PairCounts& observed, const Setting& setting, FitContext& context) {
  const FitControl control{context.settings.chains.value_or(default_starts), context.stream.child("fit"),
                           [&](const PlurigaussianSpec& trial) { return suits_logs(trial, setting); }};
  PlurigaussianSpec typical;
  context.ranks.together([&] { typical = with_typical_shares(spec, setting); });
  const FieldsFit fit = fit_fields(typical, observed, setting.grid(), control, *context.journal, context.ranks);
  spec.fields = typical.fields;
  spec.rule = typical.rule;
  context.report.add(fit.values, context.log);
  note_scale_deviations(spec, setting, fit.deviations);
  report_misfit(fit.misfit_before, fit.misfit_after, context.report);
}

void report_annealing(const Annealing& annealing, FitReport& report) {
  const double first = annealing.divergence(annealing.best_chain, 0);
  const double best = annealing.best_divergence[annealing.best_chain];
  report.text += fmt::format(
      "Divergence of the map: {} at the start, {} with the {} nodes of chain {}; all chains reached {:.3f}\n",
      figure(first), figure(best), annealing.map.size(), annealing.best_chain,
      fmt::join(annealing.best_divergence, ", "));
  report.summary["annealing"] = Value::map({{"before", first},
                                            {"after", best},
                                            {"chains", annealing.best_divergence},
                                            {"best_chain", annealing.best_chain},
                                            {"nodes", annealing.map.size()}});
  const RecordLayout layout{{RecordLayout::Axis::counted("chain", annealing.nodes.rows()),
                             RecordLayout::Axis::counted("iteration", annealing.nodes.columns())},
                            {},
                            {{"", "divergence", "Kullback-Leibler divergence, for each pattern", {}, {0, 1}},
                             {"", "nodes", "nodes of the map", {}, {1, 1}},
                             {"", "temperature", "temperature of the annealing", {}, {2, 1}}}};
  report.files["annealing"] = {layout, {}, [annealing](Index step, std::span<double> values) {
                                 values[0] = annealing.divergence.values()[step];
                                 values[1] = annealing.nodes.values()[step];
                                 values[2] = annealing.temperature.values()[step];
                               }};
}

void anneal(PlurigaussianSpec& spec, const PairCounts& observed, const Setting& setting, FitContext& context) {
  std::optional<PatternDivergence> divergence;
  context.ranks.together([&] {
    const std::filesystem::path& table = context.settings.pairs;
    const std::vector<UnitLag> lags = unit_lags(
        table.empty() ? observed : parse_pair_table(read_text_file(table), setting.grid(), setting.names.facies),
        setting.grid());
    if (lags.empty())
      throw InputError(spec.where,
                       "model.rule: annealing needs at least 30 pairs of neighbouring cells in the wells or in "
                       "fit.image, or else fit.pairs");
    divergence.emplace(make_latent_model(spec.fields), setting.grid(), lags);
  });
  const Annealing annealing = anneal_map(std::move(divergence.value()), static_cast<int>(setting.names.facies.size()),
                                         context.settings.chains.value_or(default_chains),
                                         context.settings.iterations.value_or(default_iterations),
                                         context.stream.child("annealing"), *context.journal, context.ranks);
  spec.voronoi = annealing.map;
  report_annealing(annealing, context.report);
}

}  // namespace

bool needs_search(const PlurigaussianSpec& spec) {
  return anneals(spec) || has_auto_fields(spec) || spec.bedding.is_auto || (spec.trend && spec.trend->is_auto);
}

void fit_plurigaussian(PlurigaussianSpec& spec, const Setting& setting, FitContext& context) {
  fit_trend_and_fields(spec, setting, context);
  if (!needs_search(spec)) return;
  const Index facies = std::ssize(setting.names.facies);
  PairCounts observed;
  if (!context.image.empty()) observed = count_pairs_in_image(context.image, setting.grid(), facies);
  if (context.image.empty() && !setting.cells.empty()) observed = count_logged_pairs(spec, setting);
  if (observed.lags.empty() && (has_auto_fields(spec) || context.settings.pairs.empty())) {
    throw InputError(
        spec.where,
        "the model has values that are auto, but no wells and no fit.image have pairs of cells to fit them to");
  }
  if (has_auto_fields(spec)) search_fields(spec, observed, setting, context);
  if (anneals(spec)) anneal(spec, observed, setting, context);
}

}  // namespace cyclothem
