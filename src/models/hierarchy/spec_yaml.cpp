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

Keys top_keys(UnitSpec& unit) {
  const auto read_covariance = [&unit](const Entry& entry) {
    for (const auto& [structure, variance_file, length_files] : read_surface_covariance(entry)) {
      if (!variance_file.empty() || !length_files[0].empty() || !length_files[1].empty())
        entry.fail("a unit's top takes numbers, not rasters");
      unit.covariance.push_back(structure);
    }
  };
  const auto write_covariance = [&unit] {
    SurfaceCovarianceSpec covariance;
    for (const StructureSpec& structure : unit.covariance) covariance.push_back({structure});
    return write_surface_covariance(covariance);
  };
  Keys keys;
  keys.value("mean", unit.mean, parse::or_auto(&Entry::number)).required();
  keys.add("covariance", read_covariance, write_covariance).required();
  return keys.choice("contact", unit.erodes, std::array{"onlap", "erode"}, "contact");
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
    keys.map("top", top_keys(unit)).required();
  }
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
