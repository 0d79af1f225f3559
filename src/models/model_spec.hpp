#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "models/definition.hpp"

namespace cyclothem {

/// The `model` of a study as `init` proposes it.
struct ModelDraft {
  std::string yaml;  ///< With comments.
  double merit = 0;  ///< Without `--model`, the highest wins. A type that suits any wells has 1.
};

/// The line by which a draft asks for the uncertainty of its fit. Each set of values needs a set-up of its own.
constexpr const char* drafted_draws =
    "fit: {draws: 20}      # sets of fitted values, so that the ensemble carries their uncertainty too\n";

/// A value of `type`.
struct ModelType {
  /// `asked` tells that the user named this type, and then a draft is due even if the wells suit it poorly.
  using Draft = std::function<ModelDraft(const Setting& site, bool asked)>;

  std::string name;
  std::function<std::unique_ptr<ModelDefinition>()> make;
  Draft draft;  ///< Empty if `init` cannot draft it.
};

/// All that are registered, in the order of their names.
const std::vector<ModelType>& model_types();

/// Returns true.
bool add_model_type(ModelType type);

/// The one line by which a type becomes known, in its own source file:
///
///     const bool dunes_registered = register_model<Dunes>("dunes");
template <class Definition>
bool register_model(std::string name, ModelType::Draft draft = {}) {
  return add_model_type({std::move(name), [] { return std::make_unique<Definition>(); }, std::move(draft)});
}

/// The `model` of a study or of a unit, of any type. Copies are independent.
class ModelSpec {
 public:
  ModelSpec() = default;
  /// Throws an InputError unless the entry is a valid model.
  ModelSpec(const Entry& entry, FaciesList facies);

  ModelSpec(const ModelSpec& other);
  ModelSpec(ModelSpec&&) noexcept = default;
  ModelSpec& operator=(ModelSpec other) noexcept;
  ~ModelSpec() = default;

  [[nodiscard]] const std::string& type() const { return type_; }
  ModelDefinition* operator->() { return definition_.get(); }
  const ModelDefinition* operator->() const { return definition_.get(); }

  /// Its values, for code that knows the type. Throws std::bad_cast for another.
  template <class Spec>
  [[nodiscard]] Spec& as() {
    return dynamic_cast<SpecHolder<Spec>&>(*definition_).spec;
  }
  template <class Spec>
  [[nodiscard]] const Spec& as() const {
    return dynamic_cast<const SpecHolder<Spec>&>(*definition_).spec;
  }

  [[nodiscard]] Value write() { return keys().write(); }

 private:
  [[nodiscard]] Keys keys();

  std::string type_;
  FaciesList facies_;
  std::unique_ptr<ModelDefinition> definition_;
};

/// A key that lists some facies, each once. They are kept in the study's order, and an empty list is not written.
Keys facies_list_key(const char* name, std::vector<int>& list, const std::vector<std::string>& facies);

/// The key `proportions`: shares by facies, which sum to 1. They stay empty for `auto`.
Keys proportions_key(std::vector<double>& proportions, const FaciesList& facies);

}  // namespace cyclothem
