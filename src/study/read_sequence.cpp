#include <fmt/format.h>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/limits.hpp"
#include "study/read_model.hpp"

namespace cyclothem {
namespace {

double number_or_auto(const Entry& map, std::string_view key, const std::function<double(const Entry&)>& read) {
  const Entry* entry = map.find(key);
  return entry != nullptr ? entry->or_auto(read) : not_a_number;
}

LayerSpec read_layer(const Entry& entry) {
  if (entry.is("auto") || entry.kind() == Entry::Kind::null) return {};
  entry.allow_keys({layer_parameter_names.begin(), layer_parameter_names.end()});
  const auto presence = [](const Entry& share) {
    const double value = share.between(0, 1);
    if (value < 1e-9 || value > 1 - 1e-9)
      share.fail("expected a share above 0 and below 1; for a layer that is everywhere, write 0.9999");
    return value;
  };
  return {number_or_auto(entry, "presence", presence), number_or_auto(entry, "mu", &Entry::positive),
          number_or_auto(entry, "beta", [](const Entry& beta) { return beta.between(0.1, 10); }),
          number_or_auto(entry, "scale", &Entry::positive)};
}

double read_smoothness(const Entry& entry) {
  const double value = entry.number();
  if (value != 0.5 && value != 1.5 && value != 2.5) entry.fail("expected 0.5, 1.5, 2.5 or auto");
  return value;
}

}  // namespace

SequenceSpec read_sequence(const Entry& entry, const FaciesList& facies) {
  entry.allow_keys({"type", "parent", "smoothness", "layers", "priors", "open_ended", "outcrops"});
  SequenceSpec spec{entry.where()};
  if (const Entry* parent = entry.find("parent"); parent != nullptr && !parent->is("auto")) {
    if (parent->items().empty() || parent->items().size() > limits::layers)
      parent->fail(fmt::format("expected 1 to {} layers", limits::layers));
    for (const Entry& layer : parent->items()) spec.parent.push_back(layer.choice(facies.names, "facies"));
  }
  if (const Entry* smoothness = entry.find("smoothness")) spec.smoothness = smoothness->or_auto(read_smoothness);
  spec.layers.resize(facies.names.size());
  if (const Entry* layers = entry.find("layers"); layers != nullptr && !layers->is("auto")) {
    for (const Entry& one : layers->members()) spec.layers[one.key_choice(facies.names, "facies")] = read_layer(one);
  }
  if (const Entry* priors = entry.find("priors")) {
    priors->allow_keys({"scale_min", "mu_max"});
    spec.scale_min = number_or_auto(*priors, "scale_min", &Entry::positive);
    spec.mu_max = number_or_auto(*priors, "mu_max", &Entry::positive);
  }
  if (const Entry* open = entry.find("open_ended"))
    spec.open_ended = open->choice(std::vector<std::string>{"false", "true"}, "choice") == 1;
  if (const Entry* outcrops = entry.find("outcrops")) spec.outcrops = outcrops->file();
  return spec;
}

}  // namespace cyclothem
