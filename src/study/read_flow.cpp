#include "study/read_flow.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cctype>
#include <cmath>
#include <functional>

#include "core/text.hpp"
#include "study/read_covariance.hpp"

namespace cyclothem {
namespace {

Point read_conductivity(const Entry& entry) {
  const auto one = [](const Entry& value) {
    if (value.number() < 1e-25) value.fail("a conductivity must be at least 1e-25; give a barrier a small one");
    return value.number();
  };
  if (entry.kind() != Entry::Kind::list) return {one(entry), one(entry), one(entry)};
  return {one(entry.triple()[0]), one(entry.triple()[1]), one(entry.triple()[2])};
}

void read_material(const Entry& entry, MaterialSpec& material) {
  if (entry.kind() != Entry::Kind::map) {
    material.conductivity = read_conductivity(entry);
    return;
  }
  entry.allow_keys({"median", "log10_sd", "covariance"});
  material.conductivity = read_conductivity(entry.at("median"));
  material.log10_sd = entry.at("log10_sd").between(0, 2);
  material.covariance = read_covariance(entry.at("covariance"));
  for (const StructureSpec& one : material.covariance) {
    const double numbers = one.lengths[0] + one.lengths[1] + one.lengths[2] + one.degrees + one.frequency +
                           one.lateral.parameter + one.vertical.parameter;
    if (std::isnan(numbers) || one.lateral_is_auto || one.vertical_is_auto)
      entry.at("covariance").fail("logs of facies cannot tell this, so it cannot be auto");
  }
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

void read_porosity(const Entry& entry, MaterialSpec& material) {
  if (entry.positive() > 1) entry.fail("a porosity is a share of at most 1, not a percentage");
  material.porosity = entry.number();
}

UpscaleSpec read_upscale(const Entry& entry, const Grid& grid) {
  entry.allow_keys({"boundary", "blocks"});
  UpscaleSpec spec;
  if (const Entry* boundary = entry.find("boundary"))
    spec.boundary = static_cast<Boundary>(boundary->choice(boundary_names, "boundary"));
  if (const Entry* blocks = entry.find("blocks")) {
    for (int axis = 0; axis < 3; ++axis) spec.blocks[axis] = blocks->triple()[axis].whole(1, grid.cells[axis]);
    if (spec.count() > limits::blocks)
      blocks->fail(fmt::format("{} blocks are over the limit of {}", spec.count(), limits::blocks));
  }
  return spec;
}

TransportSpec read_transport(const Entry& entry) {
  entry.allow_keys({"direction", "head_drop", "particles"});
  TransportSpec spec;
  if (const Entry* direction = entry.find("direction"))
    spec.direction = direction->choice(direction_names, "direction");
  if (const Entry* drop = entry.find("head_drop")) spec.head_drop = drop->positive();
  if (const Entry* particles = entry.find("particles")) spec.particles = particles->whole(1, limits::particles);
  return spec;
}

HookSpec read_hook(const Entry& entry) {
  entry.allow_keys({"name", "format", "command", "timeout"});
  HookSpec hook{entry.at("name").text()};
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-' || letter > 127;
  };
  if (!std::ranges::all_of(hook.name, is_plain) || hook.name.size() > 100)
    entry.at("name").fail("this names a file, so it may have only letters, digits, _ and -");
  if (const Entry* format = entry.find("format"))
    hook.format = static_cast<ExportFormat>(format->choice(export_format_names(), "format"));
  const Entry& command = entry.at("command");
  if (command.kind() != Entry::Kind::list || command.items().empty())
    command.fail("there is no shell, so give a list of words, as in [python3, volume.py, \"{file}\"]");
  for (const Entry& word : command.items()) {
    if (word.kind() == Entry::Kind::map) word.fail("put a word with braces in quotes, as in \"{file}\"");
    hook.command.push_back(hook.command.empty() ? word.text() : word.verbatim());
  }
  if (const Entry* timeout = entry.find("timeout")) hook.timeout = timeout->positive();
  return hook;
}

}  // namespace

FlowSpec read_flow(const Entry& entry, const Grid& grid, const std::vector<std::string>& facies,
                   const std::vector<std::string>& overprints) {
  entry.allow_keys({"conductivity", "porosity", "upscale", "transport"});
  FlowSpec spec{entry.where()};
  for (const std::vector<std::string>* names : {&facies, &overprints}) {
    for (const std::string& name : *names) spec.materials.push_back({name});
  }
  read_by_material(entry.at("conductivity"), facies.size(), spec, read_material);
  const Entry* porosity = entry.find("porosity");
  if (porosity != nullptr && porosity->kind() == Entry::Kind::map) {
    read_by_material(*porosity, facies.size(), spec, read_porosity);
  } else if (porosity != nullptr) {
    for (std::size_t n = 0; n < facies.size(); ++n) read_porosity(*porosity, spec.materials[n]);
  }
  if (const Entry* upscale = entry.find("upscale")) spec.upscale = read_upscale(*upscale, grid);
  if (const Entry* transport = entry.find("transport")) {
    if (porosity == nullptr) transport->fail("travel times need flow.porosity");
    spec.transport = read_transport(*transport);
  }
  return spec;
}

std::vector<HookSpec> read_hooks(const Entry& entry) {
  std::vector<HookSpec> hooks;
  std::vector<std::string> names;
  for (const Entry& one : entry.items()) {
    const HookSpec& hook = hooks.emplace_back(read_hook(one));
    if (find_name(names, hook.name)) one.at("name").fail("each hook needs a name of its own");
    names.push_back(hook.name);
  }
  return hooks;
}

}  // namespace cyclothem
