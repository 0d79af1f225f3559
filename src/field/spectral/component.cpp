#include "field/spectral/component.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {
namespace {

template <class T>
Index find_or_add(std::vector<T>& values, const T& value) {
  if (std::ranges::find(values, value) == values.end()) values.push_back(value);
  return std::ranges::find(values, value) - values.begin();
}

}  // namespace

std::vector<Component> split_into_components(const LatentModel& model, const Grid& grid) {
  std::vector<Component> components;
  for (int source = 0; source < model.fields(); ++source) {
    for (const Structure& structure : model.source(source)) {
      std::vector<Shift> lateral;
      std::vector<double> vertical;
      std::vector<Component::Use> uses;
      for (int field = source; field < model.fields(); ++field) {
        for (const Link& link : model.links(field)) {
          if (link.source != source) continue;
          uses.push_back({field, link.weight * std::sqrt(structure.variance),
                          find_or_add(lateral, {link.shift[0], link.shift[1]}), find_or_add(vertical, link.shift[2])});
        }
      }
      if (uses.empty() || structure.variance == 0) continue;
      components.push_back(
          {source, structure, lateral, vertical, uses, VerticalBasis(structure, grid, vertical, uses.size() == 1)});
    }
  }
  return components;
}

}  // namespace cyclothem
