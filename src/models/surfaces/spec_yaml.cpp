#include "models/surfaces/spec_yaml.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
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
  return file.empty() ? number : Value::file(file);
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

Keys relief_key(ReliefSpec& spec) {
  Keys plane;
  plane.value("dip", spec.dip, parse::between(-89, 89)).required();
  plane.value("azimuth", spec.azimuth, parse::between(-360, 360)).required();
  const auto read = [&spec, plane](const Entry& entry) {
    if (entry.kind() == Entry::Kind::map) return plane.read(entry);
    spec.file = entry.file();
  };
  return Keys().add("relief", read, [&spec, plane] { return spec.dip != 0 ? plane.write() : Value::file(spec.file); });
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
  keys.include(surface_covariance_key("covariance", spec.covariance)).required();
  keys.include(surface_covariance_key("erosive_covariance", spec.erosive_covariance));
  keys.include(relief_key(spec.relief));
  keys.value("erosion", spec.erosion, parse::or_auto(parse::between(0, 0.95)));
  keys.value("alpha", spec.alpha, parse::or_auto(parse::between(0, 1)));
  keys.include(proportions_key(spec.proportions, facies)).include(transitions_key(spec, std::ssize(facies.names)));
  return keys.then([&spec](const Entry& entry) { spec.where = entry.where(); });
}

}  // namespace cyclothem
