#include "models/surfaces/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "analysis/scores.hpp"
#include "core/text.hpp"
#include "core/text_table.hpp"
#include "inference/pair_counts.hpp"
#include "models/hold_out.hpp"
#include "models/surfaces/from_wells.hpp"
#include "models/surfaces/surfaces.hpp"

namespace cyclothem {
namespace {

using Choice = std::array<double, 4>;  ///< A value for each OpenValue::Kind.

/// A change must gain this much, since the scores of small ensembles are noisy.
constexpr double least_gain = 0.01;

/// To three digits, as the fitted study shows it.
void set_from(const Choice& choice, const OpenValue& open) {
  *open.value = round_to_digits(choice[static_cast<int>(open.kind)], 3);
}

SurfacesSpec with_choice(SurfacesSpec spec, const Choice& choice) {
  for (const OpenValue& open : open_values(spec)) set_from(choice, open);
  return spec;
}

/// The log score of held-out wells, over three folds of small ensembles. Every choice gets the same random numbers, so
/// that the differences between scores are less noisy than the scores.
double cross_validated_score(SurfacesSpec spec, const Setting& setting, const RandomStream& stream, FitJournal& journal,
                             const Communicator& ranks) {
  constexpr int realizations = 16;  // For each fold. Few suffice, since all candidates share their streams.
  const int folds = static_cast<int>(std::min<Index>(count_wells(setting.cells), 3));
  const std::map<int, int> fold_of = deal_folds(setting, folds, stream.child("folds"));
  ranks.together([&] { take_from_wells(spec, setting); });
  const auto build = [&](const Setting& shown) { return build_model(spec, shown); };
  Scores scores;
  for (int fold = 0; fold < folds; ++fold) {
    const HoldOut trial(setting, [&](const LoggedCell& cell) { return fold_of.at(cell.well) == fold; });
    const auto forecast = [&] {
      std::vector<double> joined;
      for (const std::vector<double>& one :
           trial.forecast(trial.simulate(build, realizations, stream.child(fold), ranks)))
        joined.insert(joined.end(), one.begin(), one.end());
      return joined;
    };
    const std::vector<double> forecasts = journal.collective_step(forecast, ranks);
    for (std::size_t n = 0; n < trial.hidden.size(); ++n) {
      const std::size_t each = forecasts.size() / trial.hidden.size();
      scores.add(std::span(forecasts).subspan(n * each, each), trial.hidden[n].label.facies);
    }
  }
  return scores.log_score();
}

}  // namespace

void fit_surfaces(SurfacesSpec& spec, const Setting& setting, FitContext& context) {
  const RandomStream stream = context.stream.child("fit");
  const Communicator& ranks = context.ranks;
  if (setting.cells.empty())
    throw InputError(spec.where, "the model has values that are auto, but there are no wells to fit them to");
  const Grid& grid = setting.grid();
  const PairCounts observed = count_pairs_in_wells(setting.cells, grid, std::ssize(setting.names.facies));
  const double spacing =
      observed.lateral_length > 0 ? observed.lateral_length : std::max(grid.length(0), grid.length(1)) / 3;
  // The first guess: a length of three well spacings, and a standard deviation of half a mean bed or one cell. The
  // search then tries the `others` of one kind at a time.
  Choice best = {3 * spacing, square(std::max(observed.bed_thickness / 2, grid.spacing[2])), 0.1, 0.8};
  const std::array<std::vector<double>, 4> others = {
      {{best[0] / 2.5, best[0] * 2.5, best[0] * 6}, {best[1] / 4, best[1] * 4}, {0.4}, {0.4}}};
  const std::vector<OpenValue> open = open_values(spec);
  // Whether any other value of a kind changed the score by more than its noise.
  std::array<bool, 4> identified{};

  const double first_score = count_wells(setting.cells) > 1 ? cross_validated_score(with_choice(spec, best), setting,
                                                                                    stream, *context.journal, ranks)
                                                            : not_a_number;
  double best_score = first_score;
  for (int kind = 0; kind < 4 && !std::isnan(best_score); ++kind) {
    if (std::ranges::count(open, static_cast<OpenValue::Kind>(kind), &OpenValue::kind) == 0) continue;
    for (const double value : others[kind]) {
      Choice trial = best;
      trial[kind] = value;
      const double score = cross_validated_score(with_choice(spec, trial), setting, stream, *context.journal, ranks);
      identified[kind] |= std::abs(score - best_score) > 2 * least_gain;
      if (score < best_score + least_gain) continue;
      best = trial;
      best_score = score;
    }
  }
  std::vector<FittedValue> values;
  for (const OpenValue& one : open) {
    set_from(best, one);
    values.push_back({one.key, *one.value,
                      identified[static_cast<int>(one.kind)] ? "" : "held-out wells score alike for other values"});
  }
  context.report.add(values, context.log);
  context.report.text += fmt::format("Log score on held-out wells: {} at the first guess, {} now\n",
                                     figure(first_score), figure(best_score));
  context.report.summary["log_score"] = Value::map({{"before", first_score}, {"after", best_score}});
}

}  // namespace cyclothem
