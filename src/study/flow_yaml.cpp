// The keys under `flow` and `hooks`.

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "field/covariance/covariance_yaml.hpp"
#include "study/study_yaml.hpp"

namespace cyclothem {
namespace {

Point read_conductivity(const Entry& entry) {
  const auto one = [](const Entry& value) {
    if (value.number() < least_conductivity)
      value.fail("a conductivity must be at least 1e-25; give a barrier a small one");
    return value.number();
  };
  return entry.kind() == Entry::Kind::list ? parse::triple(one)(entry) : Point{one(entry), one(entry), one(entry)};
}

Value write_conductivity(const std::optional<Point>& along) {
  if (!along) return {};
  return (*along)[0] == (*along)[1] && (*along)[0] == (*along)[2] ? Value((*along)[0]) : Value(*along);
}

Keys log_normal_keys(MaterialSpec& material) {
  const auto read_given_covariance = [&material](const Entry& entry) {
    material.covariance = read_covariance(entry);
    if (has_auto_values(material.covariance)) entry.fail("logs of facies cannot tell this, so it cannot be auto");
  };
  Keys keys;
  keys.add(
      "median", [&material](const Entry& entry) { material.conductivity = read_conductivity(entry); },
      [&material] { return write_conductivity(material.conductivity); });
  keys.required().value("log10_sd", material.log10_sd, parse::between(0, 2)).required();
  keys.add("covariance", read_given_covariance, [&material] { return write_covariance(material.covariance); });
  return keys.required().on_one_line();
}

void read_material(const Entry& entry, MaterialSpec& material) {
  if (entry.kind() == Entry::Kind::map) return log_normal_keys(material).read(entry);
  material.conductivity = read_conductivity(entry);
}

Value write_material(MaterialSpec& material) {
  return material.covariance.empty() ? write_conductivity(material.conductivity) : log_normal_keys(material).write();
}

/// Reads a map over the facies, all of which it must have, and any overprints.
void read_by_material(const Entry& entry, std::size_t facies, FlowSpec& spec,
                      const std::function<void(const Entry&, MaterialSpec&)>& read) {
  std::vector<std::string> names(spec.materials.size());
  std::ranges::transform(spec.materials, names.begin(), &MaterialSpec::name);
  if (names.size() > facies) names.erase(names.begin() + static_cast<Index>(facies));
  std::vector<bool> given(spec.materials.size());
  for (const Entry& one : entry.members()) {
    std::size_t position = one.key_choice(names, "facies");
    position += position >= facies ? 1 : 0;
    if (given[position]) one.fail("this name stands twice");
    given[position] = true;
    read(one, spec.materials[position]);
    // An overprint may have the name of a facies, and then has its values too.
    const std::optional<int> twin = find_name(std::span(names).subspan(facies), one.key());
    if (twin && position < facies) read(one, spec.materials[facies + 1 + *twin]);
  }
  for (std::size_t n = 0; n < facies; ++n) {
    if (!given[n]) entry.fail(quote(names[n]) + " has no value; every facies needs one");
  }
}

Value write_by_material(FlowSpec& spec, const std::function<Value(MaterialSpec&)>& write) {
  Value values;
  for (MaterialSpec& material : spec.materials) {
    if (Value one = write(material); one.kind() != Value::Kind::absent) values[material.name] = std::move(one);
  }
  return values;
}

void read_porosity(const Entry& entry, MaterialSpec& material) {
  if (entry.positive() > 1) entry.fail("a porosity is a share of at most 1, not a percentage");
  material.porosity = entry.number();
}

Keys material_keys(FlowSpec& spec, const std::vector<std::string>& facies, const std::vector<std::string>& overprints) {
  const auto read_conductivities = [&spec, facies, overprints](const Entry& entry) {
    for (const std::vector<std::string>* names : {&facies, &overprints}) {
      for (const std::string& name : *names) spec.materials.push_back({name});
    }
    read_by_material(entry, facies.size(), spec, read_material);
  };
  const auto read_porosities = [&spec, count = facies.size()](const Entry& entry) {
    if (entry.kind() == Entry::Kind::map) return read_by_material(entry, count, spec, read_porosity);
    for (std::size_t n = 0; n < count; ++n) read_porosity(entry, spec.materials[n]);
  };
  Keys keys;
  keys.add("conductivity", read_conductivities, [&spec] { return write_by_material(spec, write_material); }).required();
  return keys.add("porosity", read_porosities, [&spec] {
    return write_by_material(spec, [](const MaterialSpec& material) { return material.porosity; });
  });
}

/// Rows of x, y, z, conductivity and perhaps log10_error.
std::vector<Measurement> read_listed_measurements(const Entry& entry) {
  std::vector<Measurement> all;
  for (const Entry& row : entry.items()) {
    if (row.kind() != Entry::Kind::list || row.items().size() < 4 || row.items().size() > 5)
      row.fail("expected [x, y, z, conductivity], with log10_error after them if it is not 0");
    const auto number = [&](std::size_t n) { return n < row.items().size() ? row.items()[n].number() : 0; };
    all.push_back({{number(0), number(1), number(2)}, number(3), number(4)});
    if (!all.back().fault().empty()) row.fail(std::string(all.back().fault()));
  }
  return all;
}

Keys measurement_keys(FlowSpec& spec) {
  const auto read = [&spec](const Entry& entry) {
    if (entry.kind() == Entry::Kind::list) {
      spec.measurements = read_listed_measurements(entry);
    } else {
      spec.measurements_file = entry.file();
    }
  };
  return Keys().add("measurements", read, [&spec] {
    Value value = Value::file(spec.measurements_file);
    if (!spec.measurements_file.empty()) return value;
    for (const Measurement& one : spec.measurements)
      value.push_back(std::array{one.place[0], one.place[1], one.place[2], one.conductivity, one.log10_error});
    return value;
  });
}

/// `upscale` and `fill` go with `onto`, which is declared before them.
Keys onto_keys(HookSpec& spec, const std::vector<std::string>& facies) {
  const auto own = [&spec](const Entry& entry) -> OntoSpec& {
    if (!spec.onto) entry.fail("this is for the cells of your own grid; name that with onto");
    return *spec.onto;
  };
  const std::vector<std::string> methods(upscaling_method_names.begin(), upscaling_method_names.end());
  Keys keys;
  keys.add(
      "onto",
      [&spec](const Entry& entry) {
        if (!is_for_simulator(spec.format)) entry.fail("only the formats modflow and eclipse go onto another grid");
        spec.onto = {entry.text()};
      },
      [&spec] { return spec.onto ? Value(spec.onto->file.string()) : Value(); });
  keys.add(
      "upscale",
      [=](const Entry& entry) { own(entry).method = static_cast<UpscalingMethod>(entry.choice(methods, "method")); },
      [&spec, methods] { return spec.onto ? Value(methods[static_cast<int>(spec.onto->method)]) : Value(); });
  return keys.add(
      "fill", [=](const Entry& entry) { own(entry).fill = static_cast<int>(entry.choice(facies, "facies")); },
      [&spec, facies] { return spec.onto && spec.onto->fill ? Value(facies[*spec.onto->fill]) : Value(); });
}

Keys upscale_keys(UpscaleSpec& spec, const Grid& grid) {
  const auto read_blocks = [&spec, grid](const Entry& entry) {
    for (int axis = 0; axis < 3; ++axis) spec.blocks[axis] = entry.triple()[axis].whole(1, grid.cells[axis]);
    if (spec.count() > limits::blocks)
      entry.fail(fmt::format("{} blocks are over the limit of {}", spec.count(), limits::blocks));
  };
  return Keys().choice("boundary", spec.boundary, boundary_names, "boundary").add("blocks", read_blocks, [&spec] {
    return spec.blocks;
  });
}

Keys transport_keys(TransportSpec& spec) {
  return Keys()
      .choice("direction", spec.direction, direction_names, "direction")
      .value("head_drop", spec.head_drop, &Entry::positive)
      .value("particles", spec.particles, parse::whole(1, limits::particles))
      .truth("pathlines", spec.pathlines)
      .unless(!spec.pathlines);
}

std::vector<std::string> read_command(const Entry& entry) {
  if (entry.kind() != Entry::Kind::list || entry.items().empty())
    entry.fail("there is no shell, so give a list of words, as in [python3, volume.py, \"{file}\"]");
  std::vector<std::string> words;
  for (const Entry& word : entry.items()) {
    if (word.kind() == Entry::Kind::map) word.fail("put a word with braces in quotes, as in \"{file}\"");
    words.push_back(words.empty() ? word.text() : word.verbatim());
  }
  return words;
}

std::string read_hook_name(const Entry& entry, const std::vector<HookSpec>& all) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-' || letter > 127;
  };
  const std::string& name = entry.text();
  if (!std::ranges::all_of(name, is_plain) || name.size() > 100)
    entry.fail("this names a file, so it may have only letters, digits, _ and -");
  if (std::ranges::any_of(all, [&](const HookSpec& other) { return fold(other.name) == fold(name); }))
    entry.fail("each hook needs a name of its own");
  return name;
}

}  // namespace

Keys flow_keys(FlowSpec& spec, const Grid& grid, const std::vector<std::string>& facies,
               const std::vector<std::string>& overprints) {
  Keys keys = material_keys(spec, facies, overprints);
  keys.include(measurement_keys(spec));
  keys.map("upscale", spec.upscale, [grid](UpscaleSpec& upscale) { return upscale_keys(upscale, grid); });
  keys.map("transport", spec.transport, transport_keys);
  return keys.then([&spec](const Entry& entry) {
    spec.where = entry.where();
    if (spec.transport && entry.find("porosity") == nullptr)
      entry.at("transport").fail("travel times need flow.porosity");
  });
}

Keys hook_keys(HookSpec& spec, const std::vector<HookSpec>& all, const std::vector<std::string>& facies) {
  Keys keys;
  keys.value("name", spec.name, [&all](const Entry& entry) { return read_hook_name(entry, all); }).required();
  keys.choice("format", spec.format, export_format_names(), "format");
  keys.include(onto_keys(spec, facies));
  keys.value("command", spec.command, read_command).required();
  return keys.value("timeout", spec.timeout, &Entry::positive).unless(spec.timeout == infinity);
}

}  // namespace cyclothem
