#pragma once

#include "config/entry.hpp"
#include "models/catalogue.hpp"

namespace cyclothem {

/// The study's facies, as a model's reader needs them.
struct FaciesList {
  const std::vector<std::string>& names;
  bool some_suffice = false;  ///< A unit's model may leave facies out.
};

ModelSpec read_model(const Entry& entry, const FaciesList& facies);

// For the readers of each type.
PlurigaussianSpec read_plurigaussian(const Entry& entry, const FaciesList& list);
SequenceSpec read_sequence(const Entry& entry, const FaciesList& facies);
SurfacesSpec read_surfaces(const Entry& entry, const FaciesList& facies);

/// Shares by facies, which sum to 1.
std::vector<double> read_proportions(const Entry& entry, const FaciesList& facies);

}  // namespace cyclothem
