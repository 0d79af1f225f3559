#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "analysis/charts.hpp"
#include "analysis/statistics.hpp"
#include "config/keys.hpp"
#include "core/fingerprint.hpp"
#include "inference/checkpointer.hpp"
#include "inference/fit_journal.hpp"
#include "inference/fit_report.hpp"
#include "inference/fit_spec.hpp"
#include "models/model.hpp"

namespace cyclothem {

/// The study's facies, as a model's reader needs them.
struct FaciesList {
  std::vector<std::string> names;
  bool some_suffice = false;  ///< A unit's model may leave facies out.
};

/// A place where an earlier inference may have left its records.
struct StoredRecords {
  std::filesystem::path path;
  std::shared_ptr<const RecordSource> records;  ///< Null if this rank cannot open them.
};

/// What a model's inference is given beside its setting.
struct FitContext {
  const FitSpec& settings;
  RandomStream stream;  ///< That of the study's seed.
  const Communicator& ranks;
  Log& log;
  FitReport& report;
  std::span<const std::uint8_t> image;  ///< `fit.image` as [z, y, x], or empty.

  /// For a task that is named by a fingerprint of all that decides its results.
  std::function<Checkpointer(const std::string& task)> checkpointer = [](const auto&) { return Checkpointer(); };
  /// For `fit`: work that goes through it stops on request and resumes, with no checkpoints of its own to manage.
  std::shared_ptr<FitJournal> journal = std::make_shared<FitJournal>();

  // The rest is for `sample_posterior`.

  Fingerprint study;  ///< Of the study's defining values and of `settings`.
  /// Where to look for the records of a name, in order. All ranks get the same paths.
  std::function<std::vector<StoredRecords>(const std::string& name)> stored = [](const auto&) {
    return std::vector<StoredRecords>();
  };
  bool may_sample = true;  ///< Without it, draws that are not stored stay absent.
  int posteriors = 0;      ///< Counts the study's models that have one.
};

/// What a model is given for its part of the report, and where it puts that part.
struct ReportContext {
  std::vector<double> proportions;  ///< Those of `observe`; empty for a model without, and for a unit's.
  std::vector<LegendEntry> legend;  ///< The facies, and then the overprints.
  /// The folder's records of a name. Null if there are none, or if they were taken before.
  std::function<std::shared_ptr<const RecordSource>(const std::string& name)> take_records;

  std::vector<ReportSection> model;      ///< Shown before the ensemble's statistics.
  std::vector<ReportSection> inference;  ///< Shown after them.
  std::vector<Finding> verdict;
};

/// All that the program knows of one model of a study: its keys, its inference, its statistics and its simulation.
/// Only `keys` and `build` are required. A type derives from `DefinitionOf`, and registers itself as a `ModelType`.
class ModelDefinition {
 public:
  virtual ~ModelDefinition() = default;
  [[nodiscard]] virtual std::unique_ptr<ModelDefinition> clone() const = 0;

  /// Those beside `type`, bound to this definition.
  [[nodiscard]] virtual Keys keys(const FaciesList& facies) = 0;

  /// Requires that nothing is `auto` any more. The setting must outlive the model.
  [[nodiscard]] virtual std::unique_ptr<Model> build(const Setting& setting) const = 0;

  // What the rest of the study needs to know.

  /// The variables that `save` may ask for.
  [[nodiscard]] virtual std::vector<std::string> extras() const { return {}; }
  /// "none" and the overprints, or nothing for a model without diagenesis.
  [[nodiscard]] virtual std::vector<std::string> overprint_names() const { return {}; }
  [[nodiscard]] virtual std::vector<std::string> unit_names() const { return {}; }
  /// Whether a realization can have this facies. With `auto` proportions it can have any.
  [[nodiscard]] virtual bool gives(int /*facies*/) const { return true; }
  /// Whether `grid.top` defaults to the wells.
  [[nodiscard]] virtual bool hangs_from_ground() const { return false; }
  /// Whether it needs each log unbroken, so that single cells cannot be hidden from it.
  [[nodiscard]] virtual bool takes_whole_logs() const { return false; }
  /// Whether it weighs realizations by `Setting::soft`. If not, soft rows are not logged.
  [[nodiscard]] virtual bool takes_soft_logs() const { return false; }

  // Inference, in the order of its steps. `estimate` comes again after `fit`.

  /// Takes note of `fit.image`. Returns false if the model cannot be fitted to one.
  virtual bool accept_image(std::span<const std::uint8_t> /*image*/, Index /*facies*/) { return false; }
  /// Whether it has a use for `fit.pairs`.
  [[nodiscard]] virtual bool takes_pairs() const { return false; }
  /// Replaces the `auto` values that are simply counted from the wells.
  virtual void estimate(const Setting& /*setting*/) {}
  /// Whether `auto` values are left that take a search.
  [[nodiscard]] virtual bool needs_fit() const { return false; }
  /// Replaces those. Collective, and the result may not depend on the ranks.
  virtual void fit(const Setting& /*setting*/, FitContext& /*context*/) {}
  /// Whether realizations draw their parameters from Markov chains.
  [[nodiscard]] virtual bool has_posterior() const { return false; }
  /// Comes before `build` for a model that is to make realizations. Collective.
  virtual void sample_posterior(const Setting& /*setting*/, FitContext& /*context*/) {}

  // Statistics and the report.

  /// The unconditional model's probabilities, where they can be computed. Collective.
  [[nodiscard]] virtual std::optional<Observations> observe(const Setting& /*setting*/, const Survey& /*survey*/,
                                                            const Communicator& /*ranks*/) const {
    return std::nullopt;
  }
  /// The proportions that it aims at, if `observe` does not give them. Empty for none.
  [[nodiscard]] virtual std::vector<double> target_proportions() const { return {}; }
  virtual void report(const Setting& /*setting*/, ReportContext& /*context*/) const {}
};

/// A definition whose values are a plain struct.
template <class Spec>
class SpecHolder : public ModelDefinition {
 public:
  Spec spec;
};

/// The base of a type's definition: `class Dunes : public DefinitionOf<Dunes, DunesSpec>`.
template <class Derived, class Spec>
class DefinitionOf : public SpecHolder<Spec> {
 public:
  [[nodiscard]] std::unique_ptr<ModelDefinition> clone() const final {
    return std::make_unique<Derived>(static_cast<const Derived&>(*this));
  }
};

}  // namespace cyclothem
