#pragma once

#include <span>
#include <string>
#include <vector>

#include "models/sequence/well_beds.hpp"

namespace cyclothem {

/// A shortest common supersequence of the logs. The beam search is exact while a few thousand partial answers of
/// each length suffice, and then keeps the most advanced.
std::vector<int> shortest_parent(std::vector<std::vector<int>> logs);

/// For each bed, the first layer that can hold it. It ends early, at the first bed that none can.
std::vector<int> earliest_layers(const WellBeds& well, std::span<const int> parent);

/// For each bed of a well that fits the parent, the last layer that can hold it.
std::vector<int> latest_layers(const WellBeds& well, std::span<const int> parent);

/// Throws an InputError that names each well which contradicts the parent, and the contact.
void require_parent_fits(std::span<const WellBeds> wells, std::span<const int> parent,
                         std::span<const std::string> facies);

}  // namespace cyclothem
