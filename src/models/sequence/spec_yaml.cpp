#include "models/sequence/spec_yaml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <span>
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

double read_smoothness(const Entry& entry) {
  const double value = entry.number();
  if (value != 0.5 && value != 1.5 && value != 2.5) entry.fail("expected 0.5, 1.5, 2.5 or auto");
  return value;
}

Keys layer_covariance_keys(LayerSpec& layer) {
  const auto read_scales = [&layer](const Entry& entry) {
    const std::span<const Entry> given = entry.one_or_more();
    if (entry.kind() == Entry::Kind::list && given.size() != 2)
      entry.fail("expected one scale, or two as in [1250, 400]: along the angle and across it");
    layer.scale = given.front().or_auto(&Entry::positive);
    if (given.size() == 2) layer.across = given.back().or_auto(&Entry::positive);
  };
  Keys keys;
  keys.add("scale", read_scales,
           [&layer] {
             return layer.anisotropic() ? Value(std::array{layer.scale, layer.across}) : layer.scale;
           })
      .unless(std::isnan(layer.scale) && !layer.anisotropic());
  keys.value("angle", layer.angle, parse::or_auto(parse::between(-360, 360))).unless(layer.angle == 0);
  keys.value("smoothness", layer.smoothness, parse::or_auto(read_smoothness));
  return keys.then([&layer](const Entry& entry) {
    if (const Entry* angle = entry.find("angle"); angle != nullptr && !layer.anisotropic())
      angle->fail("an angle needs two scales, as in scale: [1250, 400] or scale: [auto, auto]");
  });
}

Keys layer_covariate_keys(LayerSpec& layer) {
  const auto read_files = [&layer](const Entry& entry) {
    if (entry.one_or_more().size() > limits::fields) entry.fail(fmt::format("at most {} can be given", limits::fields));
    for (const Entry& file : entry.one_or_more()) layer.covariates.push_back(file.file());
    layer.coefficients.assign(layer.covariates.size(), not_a_number);
  };
  const auto read_coefficients = [&layer](const Entry& entry) {
    if (entry.is("auto")) return;
    if (entry.one_or_more().size() != layer.covariates.size())
      entry.fail(fmt::format("expected one for each covariate, of which this facies has {}", layer.covariates.size()));
    for (std::size_t n = 0; n < layer.covariates.size(); ++n)
      layer.coefficients[n] = entry.one_or_more()[n].or_auto(parse::between(-20, 20));
  };
  Keys keys;
  keys.add("covariates", read_files, [&layer] {
    Value files;
    for (std::filesystem::path& file : layer.covariates) files.push_back(Value::file(file, FileUse::raster));
    return files;
  });
  keys.add("coefficients", read_coefficients, [&layer] { return Value(layer.coefficients); });
  return keys.unless(std::ranges::all_of(layer.coefficients, [](double value) { return std::isnan(value); }));
}

Keys layer_keys(LayerSpec& layer) {
  return inferred_key("presence", layer.presence, read_presence)
      .include(inferred_key("mu", layer.mu, &Entry::positive))
      .include(inferred_key("beta", layer.beta, parse::between(0.1, 10)))
      .include(layer_covariance_keys(layer))
      .include(layer_covariate_keys(layer))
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

}  // namespace

Keys sequence_keys(SequenceSpec& spec, const FaciesList& facies) {
  Keys keys = parent_key(spec.parent, facies.names);
  keys.value("smoothness", spec.smoothness, parse::or_auto(read_smoothness));
  keys.include(layers_key(spec, facies.names));
  keys.map("priors", inferred_key("scale_min", spec.scale_min, &Entry::positive)
                         .include(inferred_key("mu_max", spec.mu_max, &Entry::positive)));
  keys.truth("open_ended", spec.open_ended).unless(spec.open_ended);
  keys.truth("basement", spec.basement).unless(!spec.basement);
  keys.choice("unlogged_top", spec.tops_from_nearest, std::array{"first_bed", "nearest"}, "way to fill an unlogged top")
      .unless(!spec.tops_from_nearest);
  keys.file("outcrops", spec.outcrops);
  return keys.then([&spec](const Entry& entry) { spec.where = entry.where(); });
}

}  // namespace cyclothem
