#include "commands/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "commands/validation_file.hpp"
#include "core/text.hpp"
#include "models/hold_out.hpp"

namespace cyclothem {
namespace {

HoldOut::Build build_from(const ModelSpec& model) {
  return [&model](const Setting& setting) { return model->build(setting); };
}

double score_subsets(const Project& project, const ValidationOptions& options, const Communicator& ranks) {
  const std::vector<LoggedCell>& cells = project.setting.cells;
  std::vector<double> sums(cells.size());
  std::vector<double> times(cells.size());
  for (int subset = 0; subset < options.subsets; ++subset) {
    // Subsets come in complementary pairs, so that every cell is hidden equally often.
    const RandomStream stream = RandomStream(project.study.seed).child("subsets");
    const auto is_hidden = [&](const LoggedCell& cell) {
      return (stream.child(subset / 2).uniform(&cell - cells.data()) < 0.5) == (subset % 2 == 0);
    };
    const HoldOut trial(project.setting, is_hidden);
    const auto forecasts = trial.forecast(trial.simulate(build_from(project.study.model), options.realizations,
                                                         stream.child("forecast").child(subset), ranks));
    for (std::size_t n = 0, hidden = 0; n < cells.size(); ++n) {
      if (!is_hidden(cells[n])) continue;
      sums[n] += std::log(forecasts[hidden++][cells[n].label.facies]);
      ++times[n];
    }
  }
  double total = 0;
  for (std::size_t n = 0; n < cells.size(); ++n) total += sums[n] / times[n];
  return total / static_cast<double>(cells.size());
}

/// Where the other wells cannot tell what is `auto`, the values of all wells stand in.
Study fitted_without(const Project& project, const HoldOut& trial, int fold, const Communicator& ranks, Log& log) {
  Study study = project.study;
  study.model = project.asked;
  try {
    Log silent;
    fit_study(study, trial.setting, nullptr, ranks, silent);
    return study;
  } catch (const InputError& error) {
    log.warn(fmt::format("fold {} takes its auto values from all wells, which flatters its score. Without its own: {}",
                         fold + 1, error.what()));
    return project.study;
  }
}

/// The report shows them, if the study's folder has its ensemble.
void keep_scores(const Project& project, const Validation& validation, Log& log) {
  const FolderPaths paths{project.study.output};
  try {
    const std::optional<Manifest> manifest = find_manifest(paths);
    if (!manifest || manifest->definition != project.definition()) return;
    write_validation(paths.validation(), validation, project.setting);
  } catch (const std::runtime_error& error) {
    log.warn(std::string("the scores are not kept for the report: ") + error.what());
  }
}

/// The number of wells that their forecasts cover. Realizations whose thickness equals the logged one could rank on
/// either side of it, so a well counts by the part of its possible ranks that lies within P10 to P90.
double covered_wells(const HoldOut& trial, const Matrix<std::uint8_t>& simulated, int facies) {
  std::map<int, std::vector<int>> excess;  // For each well and realization, its cells of the facies less the log's.
  for (Index n = 0; n < simulated.columns(); ++n) {
    std::vector<int>& own = excess.try_emplace(trial.hidden[n].well, simulated.rows()).first->second;
    for (Index r = 0; r < simulated.rows(); ++r)
      own[r] += (simulated(r, n) == facies ? 1 : 0) - (trial.hidden[n].label.facies == facies ? 1 : 0);
  }
  double covered = 0;
  for (const auto& [well, own] : excess) {
    const auto ranks = static_cast<double>(own.size() + 1);
    const double lowest = static_cast<double>(std::ranges::count_if(own, [](int more) { return more < 0; })) / ranks;
    const double highest = lowest + static_cast<double>(std::ranges::count(own, 0) + 1) / ranks;
    covered += std::max(std::min(highest, 0.9) - std::max(lowest, 0.1), 0.0) / (highest - lowest);
  }
  return covered;
}

/// Adds the contacts between hidden cells that lie one on another: the realizations' mean, and the logs'.
void count_hidden_contacts(const HoldOut& trial, const Matrix<std::uint8_t>& simulated,
                           std::array<double, 2>& contacts) {
  for (Index n = 1; n < simulated.columns(); ++n) {
    const LoggedCell& below = trial.hidden[n - 1];
    if (below.column != trial.hidden[n].column || below.k + 1 != trial.hidden[n].k) continue;
    for (Index r = 0; r < simulated.rows(); ++r)
      contacts[0] += simulated(r, n - 1) != simulated(r, n) ? 1 / static_cast<double>(simulated.rows()) : 0;
    contacts[1] += below.label.facies != trial.hidden[n].label.facies ? 1 : 0;
  }
}

}  // namespace

// The limits allow for the noise of some tens of wells.
std::vector<Finding> judge_calibration(double coverage, double contacts) {
  std::string meaning = "The error bars hold";
  if (coverage < 0.65) meaning = "The error bars are too narrow";
  if (coverage > 0.93) meaning = "The error bars are too wide";
  std::vector<Finding> findings = {
      {coverage >= 0.65 && coverage <= 0.93, fmt::format("{}: {:.0f} % of unseen wells have a thickness of the "
                                                         "commonest facies between P10 and P90, where 80 % should.",
                                                         meaning, 100 * coverage)}};
  if (std::isnan(contacts)) return findings;
  meaning = "The beds are about as thick as logged";
  if (contacts < 0.7) meaning = "The beds are too thick";
  if (contacts > 1.4) meaning = "The beds are too thin";
  findings.push_back(
      {contacts >= 0.7 && contacts <= 1.4,
       fmt::format("{}: in unseen wells the realizations have {:.2f} times the logs' contacts.", meaning, contacts)});
  return findings;
}

Validation validate_study(const Project& project, const ValidationOptions& options, const Communicator& ranks,
                          Log& log) {
  const auto wells = static_cast<int>(count_wells(project.setting.cells));
  if (wells < 2)
    throw InputError({project.study.file.string()},
                     "validation holds out whole wells, and needs at least two inside the grid");
  if (options.subsets > 0 && project.study.model->takes_whole_logs())
    throw InputError({"--subsets"}, "this model takes whole logs, so single cells cannot be hidden from it");
  Validation result{std::min(options.folds, wells), std::ssize(project.setting.cells)};
  const std::map<int, int> fold_of =
      deal_folds(project.setting, result.folds, RandomStream(project.study.seed).child("folds"));
  const std::vector<double> shares = facies_shares(project.setting.cells, project.study.facies.size());
  const auto commonest = static_cast<int>(std::ranges::max_element(shares) - shares.begin());
  std::array<double, 2> contacts{};
  std::map<int, Validation::OneWell> by_well;
  for (int fold = 0; fold < result.folds; ++fold) {
    const HoldOut trial(project.setting, [&](const LoggedCell& cell) { return fold_of.at(cell.well) == fold; });
    log.note(fmt::format("fold {} of {}: holding out {}", fold + 1, result.folds,
                         counted(count_wells(trial.hidden), "well")));
    Study study = fitted_without(project, trial, fold, ranks, log);
    FitReport unused;
    sample_posterior(study, trial.setting, {}, unused, ranks, log);
    const Matrix<std::uint8_t> simulated =
        trial.simulate(build_from(study.model), options.realizations,
                       RandomStream(project.study.seed).child("validation").child(fold), ranks);
    result.coverage += covered_wells(trial, simulated, commonest) / wells;
    count_hidden_contacts(trial, simulated, contacts);
    const auto forecasts = trial.forecast(simulated);
    for (std::size_t n = 0; n < forecasts.size(); ++n) {
      const LoggedCell& cell = trial.hidden[n];
      Validation::OneWell& well = by_well[cell.well];
      well.name = project.setting.wells.wells[cell.well].name;
      well.number = cell.well;
      ++well.cells;
      result.forecasts.push_back({cell, forecasts[n]});
      for (Scores* scores : {&result.model, &well.model}) scores->add(forecasts[n], cell.label.facies);
      for (Scores* scores : {&result.baseline, &well.baseline}) scores->add(trial.proportions, cell.label.facies);
    }
  }
  result.contacts = contacts[1] > 0 ? contacts[0] / contacts[1] : not_a_number;
  std::ranges::stable_sort(result.forecasts, {},
                           [](const Validation::Forecast& one) { return std::pair(one.cell.well, -one.cell.k); });
  for (const auto& entry : by_well) result.wells.push_back(entry.second);
  if (options.subsets > 0) result.subset_score = score_subsets(project, options, ranks);
  ranks.on_root([&] { keep_scores(project, result, log); });
  return result;
}

}  // namespace cyclothem
