#include "models/plurigaussian/fit/fit_fields.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "inference/levenberg_marquardt.hpp"
#include "models/plurigaussian/fit/pair_likelihood.hpp"
#include "models/plurigaussian/fit/rule_search.hpp"
#include "models/plurigaussian/fit/unknowns.hpp"

namespace cyclothem {
namespace {

using Kind = Unknown::Kind;

/// The choices that are no numbers, and the best numbers for them.
struct Candidate {
  RuleTree rule;
  std::vector<CorrelationType> types;  ///< For those that are `auto`, in the order of `auto_shapes`.
  Minimum fit;
};

std::vector<std::pair<CorrelationFunction*, bool>> auto_shapes(PlurigaussianSpec& spec) {
  std::vector<std::pair<CorrelationFunction*, bool>> shapes;  // With whether it is the vertical one.
  for (FieldSpec& field : spec.fields) {
    for (StructureSpec& structure : field.covariance) {
      if (structure.lateral_is_auto) shapes.emplace_back(&structure.lateral, false);
      if (structure.vertical_is_auto) shapes.emplace_back(&structure.vertical, true);
    }
  }
  return shapes;
}

bool is_smooth(CorrelationType type) { return CorrelationFunction{type}.curvature() < infinity; }

void encode(const RuleTree& tree, std::vector<double>& numbers) {
  numbers.insert(numbers.end(), {static_cast<double>(tree.facies), static_cast<double>(tree.field),
                                 static_cast<double>(tree.branches.size())});
  for (const RuleTree& branch : tree.branches) encode(branch, numbers);
}

RuleTree decode(const double*& next) {
  RuleTree tree{static_cast<int>(next[0]), static_cast<int>(next[1]),
                std::vector<RuleTree>(static_cast<std::size_t>(next[2]))};
  next += 3;
  for (RuleTree& branch : tree.branches) branch = decode(next);
  return tree;
}

// Results travel between ranks and into checkpoints as lists of numbers, which begin with the cost.

std::vector<double> numbers_of(const Minimum& fit) {
  std::vector<double> numbers = {fit.cost, static_cast<double>(fit.deviation.size())};
  numbers.insert(numbers.end(), fit.at.begin(), fit.at.end());
  numbers.insert(numbers.end(), fit.deviation.begin(), fit.deviation.end());
  return numbers;
}

std::vector<double> numbers_of(const Candidate& candidate) {
  std::vector<double> numbers = numbers_of(candidate.fit);
  for (const CorrelationType type : candidate.types) numbers.push_back(static_cast<int>(type));
  encode(candidate.rule, numbers);
  return numbers;
}

/// Into one of the same search. Returns the end of what it read.
const double* read_numbers(const double* next, Minimum& fit) {
  fit.cost = *next++;
  fit.deviation.resize(static_cast<std::size_t>(*next++));
  for (double& value : fit.at) value = *next++;
  for (double& value : fit.deviation) value = *next++;
  return next;
}

void read_numbers(const double* next, Candidate& candidate) {
  next = read_numbers(next, candidate.fit);
  for (CorrelationType& type : candidate.types) type = static_cast<CorrelationType>(*next++);
  candidate.rule = decode(next);
}

class Search {
 public:
  Search(PlurigaussianSpec spec, const PairCounts& observed, const Grid& grid)
      : spec_(std::move(spec)),
        observed_(observed),
        unknowns_(find_unknowns(spec_, observed, grid)),
        likelihood_(spec_, observed) {
    for (int field = 0; field < std::ssize(spec_.fields); ++field) {
      if (!spec_.diagenesis || spec_.diagenesis->field != field || spec_.fields.size() == 1)
        rule_fields_.push_back(field);
    }
    // Every other vertical lag is enough to tell rules apart. Without any, the shortest lateral ones serve.
    const Index vertical = std::ranges::count_if(observed.lags, &LagCounts::vertical);
    for (Index n = 0; n < (vertical > 0 ? vertical : std::min<Index>(std::ssize(observed.lags), 12)); n += 2) {
      few_lags_.push_back(observed.lags[n]);
      if (n > 0) few_lags_.back().weight *= 2;
    }
  }

  [[nodiscard]] const std::vector<Unknown>& unknowns() const { return unknowns_; }
  [[nodiscard]] double misfit(const Candidate& candidate) const {
    return likelihood_.misfit(feasible(candidate), observed_.lags);
  }

  [[nodiscard]] PlurigaussianSpec feasible(const Candidate& candidate) const {
    PlurigaussianSpec spec = filled(candidate, candidate.fit.at);
    shrink_links(spec);
    return spec;
  }

  [[nodiscard]] PlurigaussianSpec filled(const Candidate& candidate, std::span<const double> free,
                                         bool round = false) const {
    PlurigaussianSpec spec = spec_;
    spec.rule = candidate.rule;
    const auto shapes = auto_shapes(spec);
    for (std::size_t n = 0; n < shapes.size(); ++n) shapes[n].first->type = candidate.types[n];
    for (FieldSpec& field : spec.fields) {
      for (StructureSpec& structure : field.covariance) structure.lateral_is_auto = structure.vertical_is_auto = false;
    }
    set_unknowns(spec, unknowns_, free, round);
    return spec;
  }

  /// The starts differ in the signs of links and shifts, in rhythm, in smoothness and in the tree.
  [[nodiscard]] Candidate first_guess(int start, const RandomStream& stream) const {
    Candidate candidate{chooses_rule() ? random_tree(facies(), rule_fields_, stream.child("rule")) : spec_.rule};
    PlurigaussianSpec copy = spec_;
    for (const auto& shape : auto_shapes(copy))
      candidate.types.push_back(shape.second && start / 4 % 2 == 0 ? CorrelationType::gaussian
                                                                   : CorrelationType::exponential);
    for (std::size_t n = 0; n < unknowns_.size(); ++n) {
      const double chance = stream.uniform(n);
      double value = start == 0 ? 0 : chance - 0.5;
      if (unknowns_[n].kind == Kind::weight) value = (start + unknowns_[n].part) % 2 == 0 ? 0.7 : -0.7;
      if (unknowns_[n].kind == Kind::shift && unknowns_[n].axis == 2) value = start / 2 % 2 == 0 ? 0.6 : -0.6;
      if (unknowns_[n].kind == Kind::frequency) value = 0.2 + 2 * chance;
      candidate.fit.at.push_back(value);
    }
    return candidate;
  }

  [[nodiscard]] Candidate explore(Candidate candidate, FitJournal::Job& job) const {
    improve(candidate, few_lags_, 8, job);
    for (int climb = 0; chooses_rule() && climb < 3 * facies() && find_better_rule(candidate, job); ++climb)
      improve(candidate, few_lags_, 5, job);
    improve(candidate, observed_.lags, 8, job);
    return candidate;
  }

  /// Another type must gain more than chance would give it. A smooth lateral one must gain much more: it is taken to
  /// fit every pair of close wells, and kriging overshoots if it does not.
  void polish(Candidate& best, bool rough_only, FitJournal::Job& job) const {
    if (rough_only) {
      std::ranges::replace_if(best.types, is_smooth, CorrelationType::exponential);
      improve(best, observed_.lags, 8, job);
    }
    PlurigaussianSpec copy = spec_;
    const auto shapes = auto_shapes(copy);
    for (std::size_t n = 0; n < shapes.size(); ++n) {
      for (const CorrelationType type : {CorrelationType::exponential, CorrelationType::spherical,
                                         CorrelationType::cubic, CorrelationType::gaussian}) {
        if (type == best.types[n] || (rough_only && is_smooth(type))) continue;
        Candidate trial = best;
        trial.types[n] = type;
        improve(trial, observed_.lags, 4, job);
        const bool risky = !shapes[n].second && is_smooth(type);
        if (trial.fit.cost < best.fit.cost - (risky ? 10 : 2)) best = trial;
      }
    }
    improve(best, observed_.lags, 25, job);
    // A rhythm so slow that it bends the covariance by under a hundredth is none.
    for (std::size_t n = 0; n < unknowns_.size(); ++n) {
      if (unknowns_[n].kind == Kind::frequency && std::abs(best.fit.at[n]) < 0.12) best.fit.at[n] = 0;
    }
  }

 private:
  [[nodiscard]] int facies() const { return static_cast<int>(observed_.shares.size()); }
  [[nodiscard]] bool chooses_rule() const { return !spec_.voronoi && spec_.rule.is_auto(); }

  /// Nearly all the time goes into descents, so a search that resumes need only be told how they ended.
  void improve(Candidate& candidate, std::span<const LagCounts> lags, int steps, FitJournal::Job& job) const {
    const std::vector<double> numbers = job.step([&] {
      descend(candidate, lags, steps);
      return numbers_of(candidate.fit);
    });
    read_numbers(numbers.data(), candidate.fit);
  }

  void descend(Candidate& candidate, std::span<const LagCounts> lags, int steps) const {
    const auto residuals = [&](std::span<const double> free) {
      PlurigaussianSpec spec = filled(candidate, free);
      const double excess = shrink_links(spec);
      std::vector<double> all = likelihood_.residuals(spec, lags);
      all.push_back(1000 * excess);
      for (std::size_t n = 0; n < free.size(); ++n) {
        all.push_back(free[n] / unknowns_[n].prior_deviation());
        // The two lateral lengths stay alike unless the data parts them.
        const bool second_lateral = n > 0 && unknowns_[n].kind == Kind::length && unknowns_[n].axis == 1;
        if (second_lateral && unknowns_[n - 1].kind == Kind::length && unknowns_[n - 1].axis == 0)
          all.push_back((free[n] - free[n - 1]) / 0.35);
      }
      return all;
    };
    candidate.fit = levenberg_marquardt(residuals, candidate.fit.at, steps, spec_.voronoi ? 0.1 : 0.01);
    // Pairs of cells cannot tell a contact from a bed too thin to fill a cell, but a log can. A tree that needs such a
    // bed at a logged contact pays for it as for a chance of 1 / e.
    if (chooses_rule()) candidate.fit.cost += 2 * likelihood_.forbidden_contacts(feasible(candidate), lags.front());
  }

  /// Ranks the neighbouring trees under the present numbers, and refits the most promising.
  bool find_better_rule(Candidate& candidate, FitJournal::Job& job) const {
    constexpr std::size_t most_ranked = 150;  // With many facies the trees are thousands, so a step samples them.
    constexpr std::size_t most_refitted = 4;  // A refit costs as much as ranking all.
    const std::vector<RuleTree> trees = neighbouring_trees(candidate.rule, facies(), rule_fields_);
    std::vector<Candidate> rivals;
    const std::size_t stride = trees.size() / most_ranked + 1;
    for (auto n = static_cast<std::size_t>(candidate.fit.cost) % stride; n < trees.size(); n += stride) {
      improve(rivals.emplace_back(Candidate{trees[n], candidate.types, candidate.fit}), few_lags_, 0, job);
    }
    const auto cost = [](const Candidate& one) { return one.fit.cost; };
    std::ranges::stable_sort(rivals, {}, cost);
    rivals.resize(std::min(rivals.size(), most_refitted));
    for (Candidate& rival : rivals) improve(rival, few_lags_, 3, job);
    if (rivals.empty() || cost(std::ranges::min(rivals, {}, cost)) > cost(candidate) - 0.5) return false;
    candidate = std::ranges::min(rivals, {}, cost);
    return true;
  }

  PlurigaussianSpec spec_;
  const PairCounts& observed_;
  std::vector<Unknown> unknowns_;
  PairLikelihood likelihood_;
  std::vector<int> rule_fields_;
  std::vector<LagCounts> few_lags_;
};

std::string why_unidentified(const Unknown& unknown, double deviation, const PlurigaussianSpec& spec,
                             const PairCounts& observed) {
  const bool lateral = unknown.kind == Kind::angle ||
                       ((unknown.kind == Kind::length || unknown.kind == Kind::shift) && unknown.axis < 2);
  double closest = 0;  // The largest correlation of the field between any two places that were compared.
  bool compared = false;
  for (const LagCounts& seen : observed.lags) {
    if (seen.vertical()) continue;
    compared = true;
    closest = std::max(closest, covariance_at(make_covariance(spec.fields[unknown.field].covariance), seen.lag));
  }
  if (lateral && !compared) return "no two wells log the same level";
  if (lateral && closest < 0.15) return "the wells are too far apart to show it";
  if (unknown.kind == Kind::frequency && value_of(unknown, spec) == 0) return "";
  // Only the variances' ratios matter, so each alone keeps much of its prior's spread.
  if (unknown.kind == Kind::variance) deviation /= 2;
  return deviation > 0.55 * unknown.prior_deviation() ? "the data hardly bears on it" : "";
}

}  // namespace

bool has_auto_fields(const PlurigaussianSpec& spec) {
  PlurigaussianSpec copy = spec;
  return !find_unknowns(spec, {}, {}).empty() || !auto_shapes(copy).empty() || (!spec.voronoi && spec.rule.is_auto());
}

FieldsFit fit_fields(PlurigaussianSpec& spec, const PairCounts& observed, const Grid& grid, const FitControl& control,
                     FitJournal& journal, const Communicator& ranks) {
  const RandomStream& stream = control.stream;
  PlurigaussianSpec asked = spec;
  if (asked.voronoi && asked.voronoi->empty()) asked.voronoi.reset();
  const Search search(asked, observed, grid);
  Candidate best = search.first_guess(0, stream.child(0));
  FieldsFit result{{}, search.misfit(best)};

  const auto explore = [&](int start, FitJournal::Job& job) {
    return numbers_of(search.explore(search.first_guess(start, stream.child(start)), job));
  };
  const std::vector<std::vector<double>> outcomes = journal.share_out(control.starts, explore, ranks);
  read_numbers(std::ranges::min_element(outcomes, {}, [](const auto& numbers) { return numbers.front(); })->data(),
               best);

  const auto polish = [&](int /*only*/, FitJournal::Job& job) {
    search.polish(best, false, job);
    const auto suits_logs = [&] { return std::vector{control.suits_logs(search.feasible(best)) ? 1.0 : 0.0}; };
    if (std::ranges::any_of(best.types, is_smooth) && job.step(suits_logs).front() == 0) search.polish(best, true, job);
    return numbers_of(best);
  };
  read_numbers(journal.share_out(1, polish, ranks).front().data(), best);
  result.misfit_after = search.misfit(best);

  PlurigaussianSpec fitted = search.filled(best, best.fit.at, true);
  if (PlurigaussianSpec copy = fitted; shrink_links(copy) > 0) {
    throw InputError(
        spec.where,
        "a link's fixed correlation is more than the fitted scales and shift allow; give its weight, or make it auto");
  }

  result.deviations.resize(spec.fields.size());
  for (std::size_t n = 0; n < search.unknowns().size(); ++n) {
    const Unknown& unknown = search.unknowns()[n];
    // A field's scales are drawn together, as uncertain as the best known of them.
    if (double& least = result.deviations[unknown.field][unknown.axis / 2]; unknown.kind == Kind::length)
      least = least > 0 ? std::min(least, best.fit.deviation[n]) : best.fit.deviation[n];
    result.values.push_back(
        {unknown.key, value_of(unknown, fitted), why_unidentified(unknown, best.fit.deviation[n], fitted, observed)});
  }
  spec.fields = fitted.fields;
  if (!spec.voronoi) spec.rule = fitted.rule;
  return result;
}

}  // namespace cyclothem
