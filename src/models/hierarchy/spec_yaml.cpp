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

Keys top_keys(TopSpec& top, bool is_youngest) {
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
  const auto read_conform = [is_youngest](const Entry& entry) {
    const double conform = parse::between(0, 1)(entry);
    if (is_youngest && conform > 0)
      entry.fail("no top lies above this one; to keep its depth under the ground, give follow");
    return conform;
  };
  Keys keys;
  keys.value("mean", top.mean, parse::or_auto(&Entry::number)).required();
  keys.value("follow", top.follow, parse::between(0, 1)).unless(top.follow == 0);
  keys.value("conform", top.conform, read_conform).unless(top.conform == 0);
  keys.value("skew", top.skew, parse::between(0, limits::magnitude)).unless(top.skew == 0);
  keys.value("tail", top.tail, parse::between(0, limits::magnitude)).unless(top.tail == 0);
  keys.value("pits", top.pits, parse::between(0, limits::magnitude)).unless(top.pits == 0);
  keys.add("covariance", read_covariance, write_covariance).required();
  keys.choice("contact", top.erodes, std::array{"onlap", "erode"}, "contact");
  return keys.value("uncertainty", top.uncertainty, parse::triple(parse::between(0, limits::magnitude)));
}

Keys top_key(TopSpec& top, bool is_youngest) {
  const auto read = [&top, is_youngest](const Entry& entry) {
    if (!entry.is("auto")) return top_keys(top, is_youngest).read(entry);
    top = {.mean = not_a_number, .erodes = true, .is_auto = true};
  };
  const auto write = [&top, is_youngest] { return top.is_auto ? "auto" : top_keys(top, is_youngest).write(); };
  return Keys().add("top", read, write).required();
}

/// `units` are those of the hierarchy, of which this is one, with so many above it.
Keys unit_keys(UnitSpec& unit, Index above, const std::vector<UnitSpec>& units, const FaciesList& facies) {
  const auto read_name = [&units](const Entry& entry) {
    if (std::ranges::any_of(units, [&](const UnitSpec& other) { return fold(other.name) == fold(entry.text()); }))
      entry.fail("each unit needs a name of its own");
    return entry.text();
  };
  Keys keys;
  keys.value("name", unit.name, read_name).required();
  if (above == 0) {
    keys.add(
        "top", [](const Entry& entry) { entry.fail("the last unit reaches the grid's top, and has none of its own"); },
        [] { return Value(); });
  } else {
    keys.include(top_key(unit.top, above == 1));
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
      unit_keys(spec.units.emplace_back(), &units.back() - &one, spec.units, facies).read(one);
  };
  const auto write = [&] {
    Value units;
    for (UnitSpec& unit : spec.units)
      units.push_back(unit_keys(unit, &spec.units.back() - &unit, spec.units, facies).write());
    return units;
  };
  return Keys().add("units", read, write).required().then([&spec](const Entry& entry) { spec.where = entry.where(); });
}

}  // namespace cyclothem
