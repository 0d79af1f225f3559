#include "models/sequence/spec_yaml.hpp"

#include <fmt/format.h>

#include <cmath>
#include <string>
#include <vector>

#include "core/limits.hpp"

namespace cyclothem {
namespace {

/// A number that is not written while it is `auto`.
Keys inferred_key(const char* name, double& value, const parse::Number& number) {
  return Keys().value(name, value, parse::or_auto(number)).unless(std::isnan(value));
}

double read_presence(const Entry& entry) {
  const double value = entry.between(0, 1);
  if (value < 1e-9 || value > 1 - 1e-9)
    entry.fail("expected a share above 0 and below 1; for a layer that is everywhere, write 0.9999");
  return value;
}

Keys layer_keys(LayerSpec& layer) {
  return inferred_key("presence", layer.presence, read_presence)
      .include(inferred_key("mu", layer.mu, &Entry::positive))
      .include(inferred_key("beta", layer.beta, parse::between(0.1, 10)))
      .include(inferred_key("scale", layer.scale, &Entry::positive))
      .on_one_line();
}

Keys layers_key(SequenceSpec& spec, const std::vector<std::string>& facies) {
  spec.layers.resize(facies.size());
  const auto read = [&](const Entry& entry) {
    if (entry.is("auto")) return;
    for (const Entry& one : entry.members()) {
      LayerSpec& layer = spec.layers[one.key_choice(facies, "facies")] = {};
      if (!one.is("auto") && one.kind() != Entry::Kind::null) layer_keys(layer).read(one);
    }
  };
  return Keys().add("layers", read, [&] {
    Value layers;
    for (std::size_t n = 0; n < facies.size(); ++n) {
      if (Value given = layer_keys(spec.layers[n]).write(); given.kind() != Value::Kind::absent)
        layers[facies[n]] = given;
    }
    return layers;
  });
}

Keys parent_key(std::vector<int>& parent, const std::vector<std::string>& facies) {
  const auto read = [&](const Entry& entry) {
    if (entry.is("auto")) return;
    if (entry.items().empty() || entry.items().size() > limits::layers)
      entry.fail(fmt::format("expected 1 to {} layers", limits::layers));
    for (const Entry& layer : entry.items()) parent.push_back(layer.choice(facies, "facies"));
  };
  return Keys().add("parent", read, [&] {
    Value names;
    for (const int layer : parent) names.push_back(facies[layer]);
    return parent.empty() ? "auto" : names.on_one_line();
  });
}

double read_smoothness(const Entry& entry) {
  const double value = entry.number();
  if (value != 0.5 && value != 1.5 && value != 2.5) entry.fail("expected 0.5, 1.5, 2.5 or auto");
  return value;
}

}  // namespace

Keys sequence_keys(SequenceSpec& spec, const FaciesList& facies) {
  Keys keys = parent_key(spec.parent, facies.names);
  keys.value("smoothness", spec.smoothness, parse::or_auto(read_smoothness));
  keys.include(layers_key(spec, facies.names));
  keys.map("priors", inferred_key("scale_min", spec.scale_min, &Entry::positive)
                         .include(inferred_key("mu_max", spec.mu_max, &Entry::positive)));
  keys.truth("open_ended", spec.open_ended).unless(spec.open_ended);
  keys.file("outcrops", spec.outcrops);
  return keys.then([&spec](const Entry& entry) { spec.where = entry.where(); });
}

}  // namespace cyclothem
