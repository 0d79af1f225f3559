#include "models/plurigaussian/fit/unknowns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text.hpp"

namespace cyclothem {
namespace {

using Kind = Unknown::Kind;

/// The first guesses at the ranges along x, y and z.
Point guess_ranges(const PairCounts& observed, const Grid& grid) {
  const double lateral =
      observed.lateral_length > 0 ? 3 * observed.lateral_length : std::max(grid.length(0), grid.length(1));
  return {lateral, lateral, observed.bed_thickness > 0 ? 2.5 * observed.bed_thickness : grid.length(2) / 4};
}

void add_structure(std::vector<Unknown>& unknowns, const StructureSpec& spec, Unknown base, const Point& ranges) {
  const auto add = [&](double value, Kind kind, const std::string& key, int axis, double unit) {
    if (std::isnan(value)) unknowns.push_back({kind, base.field, base.part, axis, unit, base.key + key});
  };
  // The shapes come first, since the lengths depend on them.
  for (const auto& [type, kind, key] : {std::tuple(CorrelationType::stable, Kind::exponent, "exponent"),
                                        std::tuple(CorrelationType::matern, Kind::smoothness, "smoothness")}) {
    if (spec.lateral.type == type) add(spec.lateral.parameter, kind, key, 0, 1);
    if (spec.vertical.type == type && spec.vertical_has_own_parameter) {
      add(spec.vertical.parameter, kind, std::string("vertical_") + key, 2, 1);
    } else if (spec.vertical.type == type && spec.lateral.type != type) {
      add(spec.vertical.parameter, kind, key, 2, 1);
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    add(spec.lengths[axis], Kind::length, fmt::format("{}.{}", spec.lengths_are_ranges ? "range" : "scale", axis + 1),
        axis, ranges[axis]);
  }
  add(spec.degrees, Kind::angle, spec.degrees_are_azimuth ? "azimuth" : "angle", 0, 45);
  add(spec.frequency, Kind::frequency, "frequency", 2, 2.5 / ranges[2]);
  add(spec.variance, Kind::variance, "variance", 0, 1);
}

double four_digits(double value) { return round_to_digits(std::abs(value) < 1e-30 ? 0 : value, 4); }

void set_shape_parameter(StructureSpec& structure, int axis, double value) {
  if (axis < 2) structure.lateral.parameter = value;
  if (axis == 2 || (structure.vertical.type == structure.lateral.type && !structure.vertical_has_own_parameter))
    structure.vertical.parameter = value;
}

/// A weight takes its share of the variance that the fixed links and the earlier ones leave.
double room_for_link(const PlurigaussianSpec& spec, std::size_t field) {
  double left = 1;
  for (const LinkSpec& link : spec.fields[field].links) {
    if (!std::isnan(link.strength)) left -= square(weight_of(link, spec.fields));
  }
  return std::sqrt(std::max(left, 0.0));
}

/// The variances of a field that are `auto` share what the given ones leave, by the exponentials of their free values.
void set_variances(PlurigaussianSpec& spec, std::span<const Unknown> unknowns, std::span<const double> free,
                   bool round) {
  for (std::size_t field = 0; field < spec.fields.size(); ++field) {
    CovarianceSpec& covariance = spec.fields[field].covariance;
    double left = 1;
    for (const StructureSpec& one : covariance) left -= std::isnan(one.variance) ? 0 : one.variance;
    std::map<std::size_t, double> weights;
    double total = 0;
    for (std::size_t n = 0; n < unknowns.size(); ++n) {
      if (unknowns[n].kind == Kind::variance && unknowns[n].field == field)
        total += weights[unknowns[n].part] = std::exp(std::clamp(free[n], -5.0, 5.0));
    }
    for (const auto& [part, weight] : weights) {
      const double share = left * weight / total;
      left -= covariance[part].variance =
          round ? std::min(round_to_digits(share, part == weights.rbegin()->first ? 13 : 4), left + 1e-13) : share;
      total -= weight;
    }
  }
}

}  // namespace

double Unknown::prior_deviation() const {
  if (kind == Kind::length) return 1.5;
  return kind == Kind::angle || kind == Kind::frequency ? 2 : 1;
}

std::vector<Unknown> find_unknowns(const PlurigaussianSpec& spec, const PairCounts& observed, const Grid& grid) {
  const Point ranges = guess_ranges(observed, grid);
  std::vector<Unknown> unknowns;
  for (std::size_t f = 0; f < spec.fields.size(); ++f) {
    const auto& [covariance, links] = spec.fields[f];
    for (std::size_t s = 0; s < covariance.size(); ++s) {
      const std::string key =
          fmt::format("model.fields.{}.covariance.{}", f + 1, covariance.size() > 1 ? fmt::format("{}.", s + 1) : "");
      // Structures that share out a free variance start from short to long, or they would stay alike.
      Point own = ranges;
      for (double& range : own)
        range *= std::isnan(covariance[s].variance)
                     ? std::pow(3, static_cast<double>(s) - static_cast<double>(covariance.size() - 1) / 2)
                     : 1;
      add_structure(unknowns, covariance[s], {Kind::length, f, s, 0, 1, key}, own);
    }
    for (std::size_t n = 0; n < 3 * links.size(); ++n) {
      const int axis = static_cast<int>(n % 3);
      if (!std::isnan(links[n / 3].shift[axis])) continue;
      unknowns.push_back({Kind::shift, f, n / 3, axis, ranges[axis] / 5,
                          fmt::format("model.fields.{}.links.{}.shift.{}", f + 1, n / 3 + 1, axis + 1)});
    }
    for (std::size_t l = 0; l < links.size(); ++l) {
      if (std::isnan(links[l].strength))
        unknowns.push_back({Kind::weight, f, l, 0, 1, fmt::format("model.fields.{}.links.{}.weight", f + 1, l + 1)});
    }
  }
  return unknowns;
}

void set_unknowns(PlurigaussianSpec& spec, std::span<const Unknown> unknowns, std::span<const double> free,
                  bool round) {
  const auto tidy = [&](double value) { return round ? four_digits(value) : value; };
  set_variances(spec, unknowns, free, round);
  for (std::size_t n = 0; n < unknowns.size(); ++n) {
    const auto& [kind, field, part, axis, unit, key] = unknowns[n];
    const double value = std::clamp(free[n], -12.0, 12.0);
    if (kind == Kind::shift) {
      spec.fields[field].links[part].shift[axis] = tidy(unit * value);
      continue;
    }
    if (kind == Kind::weight) {
      LinkSpec& link = spec.fields[field].links[part];
      link.strength = tidy(0.98 * std::tanh(value) * room_for_link(spec, field));
      link.strength_is_correlation = false;
      continue;
    }
    StructureSpec& structure = spec.fields[field].covariance[part];
    if (kind == Kind::length) {
      const CorrelationFunction& shape = axis < 2 ? structure.lateral : structure.vertical;
      structure.lengths[axis] = tidy(unit * std::exp(value) / (structure.lengths_are_ranges ? 1 : shape.range()));
    }
    if (kind == Kind::angle) structure.degrees = tidy(std::remainder(unit * value, 180));
    if (kind == Kind::frequency) structure.frequency = tidy(unit * std::abs(value));
    if (kind == Kind::exponent) set_shape_parameter(structure, axis, tidy(1.2 + 0.8 * std::tanh(value)));
    if (kind == Kind::smoothness) set_shape_parameter(structure, axis, tidy(std::exp(1.5 * std::tanh(value))));
  }
}

double value_of(const Unknown& unknown, const PlurigaussianSpec& spec) {
  const FieldSpec& field = spec.fields[unknown.field];
  if (unknown.kind == Kind::shift) return field.links[unknown.part].shift[unknown.axis];
  if (unknown.kind == Kind::weight) return field.links[unknown.part].strength;
  const StructureSpec& structure = field.covariance[unknown.part];
  if (unknown.kind == Kind::length) return structure.lengths[unknown.axis];
  if (unknown.kind == Kind::angle) return structure.degrees;
  if (unknown.kind == Kind::variance) return structure.variance;
  if (unknown.kind == Kind::frequency) return structure.frequency;
  return (unknown.axis < 2 ? structure.lateral : structure.vertical).parameter;
}

double shrink_links(PlurigaussianSpec& spec) {
  double excess = 0;
  for (FieldSpec& field : spec.fields) {
    double taken = 0;
    for (const LinkSpec& link : field.links) taken += std::min(square(weight_of(link, spec.fields)), 1e6);
    if (taken <= 1 + 1e-9) continue;
    excess += taken - 1;
    for (LinkSpec& link : field.links) {
      link = {link.field, std::clamp(weight_of(link, spec.fields), -1e3, 1e3) / std::sqrt(taken), false, link.shift};
    }
  }
  return excess;
}

}  // namespace cyclothem
