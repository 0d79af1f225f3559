#include "models/surfaces/spec_yaml.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "field/covariance/covariance_yaml.hpp"
#include "models/model_spec.hpp"

namespace cyclothem {
namespace {

void read_number_or_raster(const Entry& entry, double& number, std::filesystem::path& file) {
  if (entry.is("auto") || parse_number(entry.text())) {
    number = entry.or_auto(&Entry::positive);
  } else {
    file = entry.file();
  }
}

Value write_number_or_raster(double number, std::filesystem::path& file) {
  return file.empty() ? number : Value::file(file, FileUse::raster);
}

Keys surface_structure_keys(SurfaceStructureSpec& spec) {
  StructureSpec& structure = spec.structure;
  const auto read_lengths = [&](const Entry& entry) {
    const std::span<const Entry> given = entry.one_or_more();
    if (entry.kind() == Entry::Kind::list && given.size() != 2) entry.fail("a surface has two lengths, as in [45, 45]");
    read_number_or_raster(given.front(), structure.lengths[0], spec.length_files[0]);
    read_number_or_raster(given.back(), structure.lengths[1], spec.length_files[1]);
  };
  Keys keys = structure_keys(
      structure, read_lengths,
      [&] {
        return std::array{write_number_or_raster(structure.lengths[0], spec.length_files[0]),
                          write_number_or_raster(structure.lengths[1], spec.length_files[1])};
      },
      false);
  keys.add(
      "variance", [&](const Entry& entry) { read_number_or_raster(entry, structure.variance, spec.variance_file); },
      [&] { return write_number_or_raster(structure.variance, spec.variance_file); });
  return keys.required().then([&](const Entry& entry) {
    if (structure.lateral_is_auto || std::isnan(structure.lateral.parameter + structure.degrees))
      entry.fail("of a surface's covariance, only the lengths and the variance can be auto");
  });
}

Keys surface_covariance_key(const char* name, SurfaceCovarianceSpec& spec) {
  return Keys().add(
      name, [&spec](const Entry& entry) { spec = read_surface_covariance(entry); },
      [&spec] { return write_surface_covariance(spec); });
}

/// Demands that numbers alone differ, since only those have values in between.
void require_comparable(const SurfaceCovarianceSpec& first, const SurfaceCovarianceSpec& last, const Entry& entry) {
  const auto alike = [](const SurfaceStructureSpec& a, const SurfaceStructureSpec& b) {
    return a.structure.lateral.type == b.structure.lateral.type &&
           a.structure.lateral.parameter == b.structure.lateral.parameter &&
           a.structure.lengths_are_ranges == b.structure.lengths_are_ranges;
  };
  if (!std::ranges::equal(first, last, alike))
    entry.fail("the first and the last must have the same types in the same order, and both a range or both a scale");
  const auto has_raster = [](const SurfaceStructureSpec& one) {
    return !one.variance_file.empty() || !one.length_files[0].empty() || !one.length_files[1].empty();
  };
  if (std::ranges::any_of(first, has_raster) || std::ranges::any_of(last, has_raster))
    entry.fail("a covariance that changes from the first surface to the last takes no rasters");
}

/// One covariance, or `{first: …, last: …}`.
Keys changing_covariance_key(const char* name, SurfaceCovarianceSpec& first, SurfaceCovarianceSpec& last) {
  Keys ends;
  ends.include(surface_covariance_key("first", first)).required();
  ends.include(surface_covariance_key("last", last)).required();
  ends.then([&first, &last](const Entry& entry) { require_comparable(first, last, entry); });
  const auto read = [&first, ends](const Entry& entry) {
    if (entry.kind() == Entry::Kind::map && (entry.find("first") != nullptr || entry.find("last") != nullptr))
      return ends.read(entry);
    first = read_surface_covariance(entry);
  };
  return Keys().add(name, read,
                    [&first, &last, ends] { return last.empty() ? write_surface_covariance(first) : ends.write(); });
}

Keys plane_keys(ReliefSpec& spec) {
  Keys plane;
  plane.value("dip", spec.dip, parse::between(-89, 89)).required();
  plane.value("azimuth", spec.azimuth, parse::between(-360, 360)).unless(spec.dip == 0);
  return plane.then([&spec](const Entry& entry) {
    if (spec.dip != 0) static_cast<void>(entry.at("azimuth"));
  });
}

void read_relief(const Entry& entry, ReliefSpec& spec) {
  if (entry.kind() == Entry::Kind::map) return plane_keys(spec).read(entry);
  spec.file = entry.file();
}

Value write_relief(ReliefSpec& spec) {
  return spec.file.empty() ? plane_keys(spec).write() : Value::file(spec.file, FileUse::raster);
}

Keys relief_key(ReliefSpec& first, std::optional<ReliefSpec>& last) {
  const auto read = [&first, &last](const Entry& entry) {
    if (entry.kind() != Entry::Kind::list) return read_relief(entry, first);
    if (entry.items().size() != 2) entry.fail("expected one relief, or two: of the oldest surface and of the youngest");
    read_relief(entry.items().front(), first);
    read_relief(entry.items().back(), last.emplace());
  };
  const auto write = [&first, &last] {
    if (!last) return write_relief(first);
    Value both;
    for (ReliefSpec* one : {&first, &*last}) both.push_back(write_relief(*one).on_one_line());
    return both;
  };
  return Keys().add("relief", read, write).unless(!last && first.dip == 0 && first.file.empty());
}

Matrix<double> read_transitions(const Entry& entry, Index facies) {
  const std::string shape = "expected 'wells', or a row for each facies below, with a weight for each facies above";
  if (entry.kind() != Entry::Kind::list || std::ssize(entry.items()) != facies) entry.fail(shape);
  Matrix<double> weights(facies, facies);
  for (Index below = 0; below < facies; ++below) {
    const Entry& row = entry.items()[below];
    if (std::ssize(row.items()) != facies) row.fail(shape);
    for (Index above = 0; above < facies; ++above)
      weights(below, above) = row.items()[above].between(0, limits::magnitude);
    if (std::ranges::max(weights.row(below)) == 0) row.fail("some facies must be able to lie above this one");
  }
  return weights;
}

Keys transitions_key(SurfacesSpec& spec, Index facies) {
  const auto read = [&spec, facies](const Entry& entry) {
    spec.transitions_from_wells = entry.is("wells");
    if (!spec.transitions_from_wells) spec.transitions = read_transitions(entry, facies);
  };
  return Keys().add("transitions", read, [&spec] {
    Value rows;
    for (Index row = 0; row < spec.transitions.rows(); ++row) rows.push_back(Value::row(spec.transitions.row(row)));
    return spec.transitions_from_wells ? "wells" : rows;
  });
}

std::vector<double> read_means(const Entry& entry) {
  if (std::ssize(entry.one_or_more()) > limits::surfaces) entry.fail("there are more surfaces than the limit");
  std::vector<double> means;
  for (const Entry& mean : entry.items()) means.push_back(mean.number());
  std::ranges::sort(means);
  return means;
}

}  // namespace

SurfaceCovarianceSpec read_surface_covariance(const Entry& entry) {
  SurfaceCovarianceSpec spec;
  for (const Entry& one : structures_of(entry)) surface_structure_keys(spec.emplace_back()).read(one);
  return spec;
}

Value write_surface_covariance(SurfaceCovarianceSpec& spec) {
  Value list;
  for (SurfaceStructureSpec& structure : spec) list.push_back(surface_structure_keys(structure).write());
  return spec.size() == 1 ? list.children().front() : list;
}

Keys surfaces_keys(SurfacesSpec& spec, const FaciesList& facies) {
  const auto read_count = [&spec](const Entry& entry) {
    if (!entry.is("auto")) spec.count = entry.whole(1, limits::surfaces);
  };
  Keys keys;
  keys.add("count", read_count, [&spec] { return spec.count ? Value(*spec.count) : "auto"; })
      .unless(!spec.means.empty());
  keys.value("means", spec.means, read_means).unless(spec.means.empty()).excludes("count");
  keys.include(changing_covariance_key("covariance", spec.covariance, spec.last_covariance)).required();
  keys.include(changing_covariance_key("erosive_covariance", spec.erosive_covariance, spec.last_erosive_covariance));
  keys.include(relief_key(spec.relief, spec.last_relief));
  keys.value("erosion", spec.erosion, parse::or_auto(parse::between(0, 0.95)));
  keys.value("alpha", spec.alpha, parse::or_auto(parse::between(0, 1)));
  keys.include(proportions_key(spec.proportions, facies)).include(transitions_key(spec, std::ssize(facies.names)));
  return keys.then([&spec](const Entry& entry) { spec.where = entry.where(); });
}

}  // namespace cyclothem
