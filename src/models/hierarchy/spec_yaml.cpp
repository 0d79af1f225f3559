#include "models/hierarchy/spec_yaml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "models/surfaces/spec_yaml.hpp"

namespace cyclothem {
namespace {

Keys top_keys(TopSpec& top) {
  const auto read_covariance = [&top](const Entry& entry) {
    for (const auto& [structure, variance_file, length_files] : read_surface_covariance(entry)) {
      if (!variance_file.empty() || !length_files[0].empty() || !length_files[1].empty())
        entry.fail("a unit's top takes numbers, not rasters");
      top.covariance.push_back(structure);
    }
  };
  const auto write_covariance = [&top] {
    SurfaceCovarianceSpec covariance;
    for (const StructureSpec& structure : top.covariance) covariance.push_back({structure});
    return write_surface_covariance(covariance);
  };
  Keys keys;
  keys.value("mean", top.mean, parse::or_auto(&Entry::number)).required();
  keys.value("follow", top.follow, parse::between(0, 1)).unless(top.follow == 0);
  keys.value("skew", top.skew, parse::between(0, limits::magnitude)).unless(top.skew == 0);
  keys.add("covariance", read_covariance, write_covariance).required();
  keys.choice("contact", top.erodes, std::array{"onlap", "erode"}, "contact");
  return keys.value("uncertainty", top.uncertainty, parse::triple(parse::between(0, limits::magnitude)));
}

Keys top_key(TopSpec& top) {
  const auto read = [&top](const Entry& entry) {
    if (!entry.is("auto")) return top_keys(top).read(entry);
    top = {.mean = not_a_number, .erodes = true, .is_auto = true};
  };
  return Keys().add("top", read, [&top] { return top.is_auto ? "auto" : top_keys(top).write(); }).required();
}

/// `units` are those of the hierarchy, of which this is one.
Keys unit_keys(UnitSpec& unit, bool is_last, const std::vector<UnitSpec>& units, const FaciesList& facies) {
  const auto read_name = [&units](const Entry& entry) {
    if (std::ranges::any_of(units, [&](const UnitSpec& other) { return fold(other.name) == fold(entry.text()); }))
      entry.fail("each unit needs a name of its own");
    return entry.text();
  };
  Keys keys;
  keys.value("name", unit.name, read_name).required();
  if (is_last) {
    keys.add(
        "top", [](const Entry& entry) { entry.fail("the last unit reaches the grid's top, and has none of its own"); },
        [] { return Value(); });
  } else {
    keys.include(top_key(unit.top));
  }
  keys.include(facies_list_key("facies", unit.facies, facies.names))
      .include(facies_list_key("minor", unit.minor, facies.names));
  keys.add(
      "model",
      [&](const Entry& entry) {
        unit.model = ModelSpec(entry, {facies.names, true});
      },
      [&unit] { return unit.model.write(); });
  return keys.required();
}

}  // namespace

Keys hierarchy_keys(HierarchySpec& spec, const FaciesList& facies) {
  const auto read = [&](const Entry& entry) {
    const std::span<const Entry> units = entry.items();
    if (units.empty() || units.size() > limits::facies)
      entry.fail(fmt::format("expected 1 to {} units", limits::facies));
    for (const Entry& one : units)
      unit_keys(spec.units.emplace_back(), &one == &units.back(), spec.units, facies).read(one);
  };
  const auto write = [&] {
    Value units;
    for (UnitSpec& unit : spec.units)
      units.push_back(unit_keys(unit, &unit == &spec.units.back(), spec.units, facies).write());
    return units;
  };
  return Keys().add("units", read, write).required().then([&spec](const Entry& entry) { spec.where = entry.where(); });
}

}  // namespace cyclothem
