#include "models/model_spec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// Made on first use, since types register themselves before main.
std::vector<ModelType>& registry() {
  static std::vector<ModelType> types;
  return types;
}

std::vector<double> read_proportions(const Entry& entry, const FaciesList& facies) {
  if (entry.is("auto")) return {};
  std::vector<double> proportions(facies.names.size(), not_a_number);
  double sum = 0;
  for (const Entry& one : entry.members()) {
    double& share = proportions[one.key_choice(facies.names, "facies")];
    if (!std::isnan(share)) one.fail("this facies stands twice");
    sum += share = one.between(0, 1);
  }
  for (std::size_t n = 0; n < proportions.size(); ++n) {
    if (!std::isnan(proportions[n])) continue;
    if (!facies.some_suffice) entry.fail(quote(facies.names[n]) + " has no proportion; give it one, which may be 0");
    proportions[n] = 0;
  }
  // Shares that were rounded to whole percents may miss by one.
  if (std::abs(sum - 1) > 0.011) entry.fail(fmt::format("the proportions must sum to 1, not {:g}", sum));
  return proportions;
}

}  // namespace

const std::vector<ModelType>& model_types() { return registry(); }

bool add_model_type(ModelType type) {
  const auto place = std::ranges::lower_bound(registry(), type.name, {}, &ModelType::name);
  registry().insert(place, std::move(type));
  return true;
}

ModelSpec::ModelSpec(const Entry& entry, FaciesList facies) : facies_(std::move(facies)) {
  std::vector<std::string> names(model_types().size());
  std::ranges::transform(model_types(), names.begin(), &ModelType::name);
  const ModelType& type = model_types()[entry.at("type").choice(names, "type of model")];
  type_ = type.name;
  definition_ = type.make();
  keys().read(entry);
}

ModelSpec::ModelSpec(const ModelSpec& other)
    : type_(other.type_),
      facies_(other.facies_),
      definition_(other.definition_ ? other.definition_->clone() : nullptr) {}

ModelSpec& ModelSpec::operator=(ModelSpec other) noexcept {
  type_ = std::move(other.type_);
  facies_ = std::move(other.facies_);
  definition_ = std::move(other.definition_);
  return *this;
}

Keys ModelSpec::keys() {
  return Keys()
      .add(
          "type", [](const Entry&) {}, [this] { return type_; })
      .include(definition_->keys(facies_));
}

Keys facies_list_key(const char* name, std::vector<int>& list, const std::vector<std::string>& facies) {
  const auto read = [&](const Entry& entry) {
    std::set<int> named;
    for (const Entry& one : entry.one_or_more()) named.insert(one.choice(facies, "facies"));
    list.assign(named.begin(), named.end());
  };
  return Keys().add(name, read, [&] {
    Value names;
    for (const int one : list) names.push_back(facies[one]);
    return names.on_one_line();
  });
}

Keys proportions_key(std::vector<double>& proportions, const FaciesList& facies) {
  const auto read = [&](const Entry& entry) { proportions = read_proportions(entry, facies); };
  return Keys().add("proportions", read, [&] {
    Value shares;
    for (std::size_t n = 0; n < proportions.size(); ++n) shares[facies.names[n]] = proportions[n];
    return shares;
  });
}

}  // namespace cyclothem
