#include "study/read_model.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"
#include "study/read_covariance.hpp"

namespace cyclothem {
namespace {

void read_top(const Entry& entry, UnitSpec& unit) {
  entry.allow_keys({"mean", "covariance", "contact"});
  unit.mean = entry.at("mean").or_auto(&Entry::number);
  for (const auto& [structure, variance_file, length_files] : read_surface_covariance(entry.at("covariance"))) {
    if (!variance_file.empty() || !length_files[0].empty() || !length_files[1].empty())
      entry.at("covariance").fail("a unit's top takes numbers, not rasters");
    unit.covariance.push_back(structure);
  }
  if (const Entry* contact = entry.find("contact"))
    unit.erodes = contact->choice(std::vector<std::string>{"onlap", "erode"}, "contact") == 1;
}

HierarchySpec read_hierarchy(const Entry& entry, const FaciesList& facies) {
  entry.allow_keys({"type", "units"});
  const std::span<const Entry> units = entry.at("units").items();
  if (units.empty() || units.size() > limits::facies)
    entry.at("units").fail(fmt::format("expected 1 to {} units", limits::facies));
  HierarchySpec spec{entry.where()};
  std::vector<std::string> names;
  for (const Entry& one : units) {
    one.allow_keys({"name", "top", "model"});
    UnitSpec& unit = spec.units.emplace_back();
    unit.name = one.at("name").text();
    if (find_name(names, unit.name)) one.at("name").fail("each unit needs a name of its own");
    names.push_back(unit.name);
    if (&one != &units.back()) read_top(one.at("top"), unit);
    if (&one == &units.back() && one.find("top") != nullptr)
      one.at("top").fail("the last unit reaches the grid's top, and has none of its own");
    unit.model.push_back(read_model(one.at("model"), {facies.names, true}));
  }
  return spec;
}

}  // namespace

std::vector<double> read_proportions(const Entry& entry, const FaciesList& facies) {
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
  if (std::abs(sum - 1) > 0.011) entry.fail(fmt::format("the proportions must sum to 1, not {:g}", sum));
  return proportions;
}

ModelSpec read_model(const Entry& entry, const FaciesList& facies) {
  const std::string& type = model_type_names()[entry.at("type").choice(model_type_names(), "type of model")];
  if (type == "plurigaussian") return read_plurigaussian(entry, facies);
  if (type == "surfaces") return read_surfaces(entry, facies);
  if (type == "sequence") return read_sequence(entry, facies);
  if (type == "hierarchy") return read_hierarchy(entry, facies);
  if (type == "image") {
    entry.allow_keys({"type", "file"});
    return ImageSpec{entry.at("file").file()};
  }
  entry.allow_keys({"type", "facies"});
  return UniformSpec{entry.at("facies").choice(facies.names, "facies")};
}

}  // namespace cyclothem
