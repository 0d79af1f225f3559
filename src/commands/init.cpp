#include "commands/init.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "core/text.hpp"
#include "study/write_study.hpp"
#include "wells/read_wells.hpp"

namespace cyclothem {
namespace {

/// The nearest of 1, 2, 2.5 and 5 times a power of ten that is not smaller.
double round_up(double length) {
  const double power = std::pow(10, std::floor(std::log10(length)));
  for (const double factor : {1.0, 2.0, 2.5, 5.0}) {
    if (factor * power >= length * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

/// About a hundred cells along the longer side, with a margin, and about four to a typical bed. Long logs or a tall
/// grid get thicker cells, so that a first run stays quick.
Grid grid_around(const Wells& wells) {
  const auto [least, most] = wells.logged_extent();

  std::vector<double> beds;
  for (const Well& well : wells.wells) {
    for (std::size_t n = 0; n < well.segments.size(); ++n) {
      if (!well.segments[n].label.logged()) continue;
      if (n == 0 || well.segments[n].label != well.segments[n - 1].label) beds.push_back(0);
      beds.back() += std::abs(well.segments[n].top[2] - well.segments[n].base[2]);
    }
  }
  std::ranges::sort(beds);
  const double height = std::max(most[2] - least[2], 1e-3);
  const double width = std::max(most[0] - least[0], most[1] - least[1]);
  const bool alone = wells.wells.size() == 1 || width == 0;
  Grid grid;
  grid.spacing[0] = grid.spacing[1] = round_up(alone ? std::max(width / 50, height / 2) : width / 110);
  grid.spacing[2] = round_up(std::max(
      {beds.empty() ? 0 : beds[beds.size() / 2] / 6, height / 400, std::reduce(beds.begin(), beds.end()) / 15000}));
  for (int axis = 0; axis < 3; ++axis) {
    double margin = alone ? 25 : 5;  // In cells.
    if (axis == 2) margin = 0;
    const double first = std::floor(least[axis] / grid.spacing[axis] + 1e-9) - margin;
    grid.origin[axis] = first * grid.spacing[axis];
    grid.cells[axis] =
        std::max<Index>(std::lround(std::ceil(most[axis] / grid.spacing[axis] - 1e-9) + margin - first), 1);
  }
  return grid;
}

/// Without an exponent, and without the noise of multiplication.
std::string plain_numbers(const Point& values) {
  std::vector<std::string> words;
  for (const double value : values) {
    std::string& word = words.emplace_back(fmt::format("{:.8f}", value + 0.0));
    word.erase(word.find_last_not_of('0') + 1);
    if (word.ends_with('.')) word.pop_back();
  }
  return fmt::format("[{}]", fmt::join(words, ", "));
}

constexpr const char* one_field = R"(model:
  type: plurigaussian
  fields:
    - covariance: {type: auto, scale: auto, frequency: auto}   # scale is [x, y, z]; frequency gives rhythm
  rule: auto          # a tree such as {z1: [sand, clay]}
  proportions: auto
)";

constexpr const char* two_fields = R"(model:
  type: plurigaussian
  fields:
    - covariance: {type: auto, scale: auto, frequency: auto}   # scale is [x, y, z]; frequency gives rhythm
    - covariance: {type: auto, scale: auto, frequency: auto}
      links: [{field: 1, weight: auto, shift: [0, 0, auto]}]   # a shift orders the facies into cycles
  rule: auto          # a tree such as {z1: [clay, {z2: [sand, gravel]}]}, or {voronoi: auto}
  proportions: auto
)";

constexpr const char* stacked_surfaces = R"(model:
  type: surfaces
  count: auto
  covariance: {type: cubic, range: auto, variance: auto}   # of each surface's elevation
  erosion: auto       # the chance that an event erodes
  alpha: auto         # 1: facies by proportion alone; 0: by neighbours alone
  proportions: auto
)";

constexpr const char* layer_sequence = R"(model:
  type: sequence
  parent: auto        # the facies of the layers, from the top down
  smoothness: auto
  layers: auto        # or by facies, any of {presence, mu, beta, scale}
  open_ended: true    # false if each hole saw the whole sequence
)";

/// A unit comes after all that some well logs beneath it.
std::string hierarchy_of(const Wells& wells, const std::vector<std::string>& units) {
  if (units.empty()) throw InputError({wells.files.front()}, "the unit column is empty");
  Matrix<int> above(std::ssize(units), std::ssize(units));
  for (const Well& well : wells.wells) {
    std::set<int> higher;
    for (const Segment& segment : well.segments) {
      if (segment.label.unit == not_logged) continue;
      for (const int other : higher) above(other, segment.label.unit) = static_cast<int>(other != segment.label.unit);
      higher.insert(segment.label.unit);
    }
  }
  std::vector<Index> left(units.size());
  std::iota(left.begin(), left.end(), 0);
  std::string text =
      "model:\n  type: hierarchy\n  units:              # oldest first; each may take any type of model\n";
  while (!left.empty()) {
    const auto oldest = std::ranges::min_element(left, {}, [&](Index unit) {
      return std::ranges::count_if(left, [&](Index other) { return above(unit, other) > 0; });
    });
    text += "    - name: " + name_to_yaml(units[*oldest]);
    left.erase(oldest);
    if (!left.empty())
      text += "      top: {mean: auto, covariance: {type: spherical, range: auto, variance: auto}, contact: onlap}\n";
    text +=
        "      model: {type: surfaces, covariance: {type: cubic, range: auto, variance: auto}, erosion: 0.1, alpha: "
        "0.8}\n";
  }
  return text;
}

}  // namespace

std::string draft_study(WellsSpec spec, const std::string& model_type, Log& log) {
  const std::vector<std::string> types = {"plurigaussian", "surfaces", "sequence", "hierarchy"};
  const std::optional<int> type = find_name(types, model_type);
  if (!type)
    throw InputError({"--model"}, "unknown type of model " + quote(model_type) + "; " + suggestion(model_type, types));
  for (const std::string& code : logged_names(spec, Role::facies)) {
    if (!(parse_number(code).value_or(0) < 0)) continue;
    spec.rename[code] = "";
    log.warn("the code " + code + " is taken to mean not logged; see wells.rename");
  }
  const std::vector<std::string> facies = logged_names(spec, Role::facies);
  if (facies.size() > 30) {
    throw InputError(
        {spec.files.front().string()},
        fmt::format(
            "the facies column has {} different values ({}). Choose another with --set wells.columns.facies=NAME, or "
            "group them with --set wells.rename={{CODE: NAME}}",
            facies.size(), first_few(facies, 3)));
  }
  const Vocabulary names{
      facies, {}, types[*type] == "hierarchy" ? logged_names(spec, Role::unit) : std::vector<std::string>()};
  Log first_try;
  Wells wells;
  try {
    wells = read_wells(spec, names, first_try);
  } catch (const InputError&) {
    spec.skip_overlaps = true;  // If overlaps were not the only fault, the second try fails too.
    wells = read_wells(spec, names, first_try);
  }
  for (const std::string& warning : first_try.warnings()) log.warn(warning);

  const Grid grid = grid_around(wells);
  std::string model = facies.size() > 2 ? two_fields : one_field;
  if (types[*type] == "surfaces") model = stacked_surfaces;
  if (types[*type] == "sequence") model = layer_sequence;
  if (types[*type] == "hierarchy") model = hierarchy_of(wells, names.units);
  return fmt::format(R"(# A first study of {}. Save it in the folder that init ran in, since its paths start there.
# `cyclothem run` fits what is auto, and `cyclothem fit` writes those values out. Replace any that you know.
seed: 0
realizations: 100

grid:
  cells: [{}]   # x (east), y (north), z (up)
  origin: {}
  spacing: {}

{}
{})",
                     counted(std::ssize(wells.wells), "well"), fmt::join(grid.cells, ", "), plain_numbers(grid.origin),
                     plain_numbers(grid.spacing), data_to_yaml(facies, spec), model);
}

}  // namespace cyclothem
