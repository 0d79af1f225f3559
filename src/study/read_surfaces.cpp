#include <algorithm>

#include "study/read_covariance.hpp"
#include "study/read_model.hpp"

namespace cyclothem {
namespace {

ReliefSpec read_relief(const Entry& entry) {
  if (entry.kind() != Entry::Kind::map) return {entry.file()};
  entry.allow_keys({"dip", "azimuth"});
  return {{}, entry.at("dip").between(-89, 89), entry.at("azimuth").between(-360, 360)};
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

}  // namespace

SurfacesSpec read_surfaces(const Entry& entry, const FaciesList& facies) {
  entry.allow_keys({"type", "count", "means", "covariance", "erosive_covariance", "relief", "erosion", "alpha",
                    "proportions", "transitions"});
  SurfacesSpec spec{entry.where()};
  if (const Entry* given = entry.either("count", "means"); given != nullptr && given->key() == "means") {
    if (std::ssize(given->one_or_more()) > limits::surfaces) given->fail("there are more surfaces than the limit");
    for (const Entry& mean : given->items()) spec.means.push_back(mean.number());
    std::ranges::sort(spec.means);
  } else if (given != nullptr && !given->is("auto")) {
    spec.count = given->whole(1, limits::surfaces);
  }
  spec.covariance = read_surface_covariance(entry.at("covariance"));
  if (const Entry* erosive = entry.find("erosive_covariance"))
    spec.erosive_covariance = read_surface_covariance(*erosive);
  if (const Entry* relief = entry.find("relief")) spec.relief = read_relief(*relief);
  if (const Entry* erosion = entry.find("erosion"))
    spec.erosion = erosion->or_auto([](const Entry& e) { return e.between(0, 0.95); });
  if (const Entry* alpha = entry.find("alpha"))
    spec.alpha = alpha->or_auto([](const Entry& e) { return e.between(0, 1); });
  if (const Entry* shares = entry.find("proportions"); shares != nullptr && !shares->is("auto"))
    spec.proportions = read_proportions(*shares, facies);
  if (const Entry* transitions = entry.find("transitions")) {
    spec.transitions_from_wells = transitions->is("wells");
    if (!spec.transitions_from_wells) spec.transitions = read_transitions(*transitions, std::ssize(facies.names));
  }
  return spec;
}

}  // namespace cyclothem
