#include "field/covariance/covariance_yaml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "core/limits.hpp"
#include "core/numbers.hpp"

namespace cyclothem {
namespace {

std::string type_name(const CorrelationFunction& function, bool is_auto) {
  return is_auto ? "auto" : correlation_names[static_cast<int>(function.type)];
}

void read_type(const Entry& entry, CorrelationFunction& function, bool& is_auto) {
  is_auto = entry.is("auto");
  function = {};
  if (!is_auto) function.type = static_cast<CorrelationType>(entry.choice(correlation_names, "covariance type"));
}

/// The key of the one number that a type takes. It serves the vertical factor too, unless that has a key of its own.
Keys shape_parameter_keys(StructureSpec& spec, const std::string& name, CorrelationType type, double most,
                          bool vertical) {
  const auto serves_vertical = [&spec, type] { return spec.vertical.type == type && !spec.vertical_has_own_parameter; };
  const auto is_needed = [=, &spec] { return spec.lateral.type == type || serves_vertical(); };
  const auto require_type = [type](const Entry& entry, bool has_it, const char* which) {
    if (!has_it) entry.fail(fmt::format("only the {} {} has this", which, correlation_names[static_cast<int>(type)]));
  };
  const auto read = [=, &spec](const Entry& entry) {
    require_type(entry, is_needed(), "type");
    const double parameter = entry.or_auto(parse::between(0.05, most));
    if (spec.lateral.type == type) spec.lateral.parameter = parameter;
    if (serves_vertical()) spec.vertical.parameter = parameter;
  };
  const auto read_vertical = [=, &spec](const Entry& entry) {
    require_type(entry, spec.vertical.type == type, "vertical type");
    spec.vertical.parameter = entry.or_auto(parse::between(0.05, most));
    spec.vertical_has_own_parameter = true;
  };
  const auto write = [&spec, type] { return (spec.lateral.type == type ? spec.lateral : spec.vertical).parameter; };
  Keys keys;
  keys.add(name, read, write).unless(!is_needed()).read_last();
  if (vertical) {
    keys.add("vertical_" + name, read_vertical, [&spec] { return spec.vertical.parameter; });
    keys.unless(spec.vertical.type != type || !spec.vertical_has_own_parameter);
  }
  return keys.then([=](const Entry& entry) {
    if (is_needed()) static_cast<void>(entry.at(name));
  });
}

Keys field_structure_keys(StructureSpec& spec) {
  const auto magnitude = [](const Entry& entry) { return std::abs(entry.or_auto(&Entry::number)); };
  return structure_keys(
             spec, [&spec](const Entry& entry) { spec.lengths = entry.triple_or_auto(&Entry::positive); },
             [&spec] { return spec.lengths; }, true)
      .value("frequency", spec.frequency, magnitude)
      .unless(spec.frequency == 0)
      .value("variance", spec.variance, parse::or_auto(parse::between(0, 1)))
      .unless(spec.variance == 1);
}

}  // namespace

Keys structure_keys(StructureSpec& spec, const Keys::Read& read_lengths, const Keys::Write& write_lengths,
                    bool vertical) {
  const Value lateral_name = type_name(spec.lateral, spec.lateral_is_auto);
  const Value vertical_name = type_name(spec.vertical, spec.vertical_is_auto);
  const auto read_both_types = [&spec](const Entry& entry) {
    read_type(entry, spec.lateral, spec.lateral_is_auto);
    read_type(entry, spec.vertical, spec.vertical_is_auto);
  };
  Keys keys;
  keys.add("type", read_both_types, [lateral_name] { return Value(lateral_name.text()); }).required();
  if (vertical) {
    keys.add(
        "vertical_type", [&spec](const Entry& entry) { read_type(entry, spec.vertical, spec.vertical_is_auto); },
        [vertical_name] { return Value(vertical_name.text()); });
    keys.unless(vertical_name.text() == lateral_name.text());
  }
  keys.include(shape_parameter_keys(spec, "exponent", CorrelationType::stable, 2, vertical));
  keys.include(shape_parameter_keys(spec, "smoothness", CorrelationType::matern, 30, vertical));
  keys.add("scale", read_lengths, write_lengths).unless(spec.lengths_are_ranges);
  keys.add("range", read_lengths, write_lengths).unless(!spec.lengths_are_ranges).excludes("scale");
  const parse::Number degrees = parse::or_auto(parse::between(-360, 360));
  keys.value("angle", spec.degrees, degrees).unless(spec.degrees_are_azimuth || spec.degrees == 0);
  keys.value("azimuth", spec.degrees, degrees).unless(!spec.degrees_are_azimuth).excludes("angle");
  return keys.on_one_line().then([&spec](const Entry& entry) {
    if (entry.either("scale", "range") == nullptr) entry.fail("give a scale or a range, with a length for each axis");
    spec.lengths_are_ranges = entry.find("range") != nullptr;
    spec.degrees_are_azimuth = entry.find("azimuth") != nullptr;
  });
}

std::span<const Entry> structures_of(const Entry& entry) {
  if (entry.one_or_more().size() > limits::structures)
    entry.fail(fmt::format("at most {} covariances can be summed", limits::structures));
  return entry.one_or_more();
}

CovarianceSpec read_covariance(const Entry& entry) {
  CovarianceSpec spec;
  double variance = 0;
  for (const Entry& one : structures_of(entry)) {
    field_structure_keys(spec.emplace_back()).read(one);
    variance += std::isnan(spec.back().variance) ? 0 : spec.back().variance;
  }
  if (std::ranges::any_of(spec, [](const StructureSpec& one) { return std::isnan(one.variance); })) {
    if (variance >= 1)
      entry.fail("the variances that are given leave nothing of the field's variance of 1 for those that are auto");
    return spec;
  }
  if (std::abs(variance - 1) > 0.011)
    entry.fail(fmt::format("a latent field has a variance of 1, but the variances here sum to {:g}", variance));
  // Rounded shares such as 0.33 are meant to sum to 1. A sum that does is left as it is, so that writing a study and
  // reading it again changes no bit.
  if (std::abs(variance - 1) > 1e-12) {
    for (StructureSpec& one : spec) one.variance /= variance;
  }
  return spec;
}

Value write_covariance(CovarianceSpec spec) {
  Value list;
  for (StructureSpec& structure : spec) list.push_back(field_structure_keys(structure).write());
  return spec.size() == 1 ? list.children().front() : list;
}

bool has_auto_values(const CovarianceSpec& spec) {
  return std::ranges::any_of(spec, [](const StructureSpec& one) {
    return one.lateral_is_auto || one.vertical_is_auto ||
           std::isnan(one.lengths[0] + one.lengths[1] + one.lengths[2] + one.degrees + one.frequency + one.variance +
                      one.lateral.parameter + one.vertical.parameter);
  });
}

}  // namespace cyclothem
