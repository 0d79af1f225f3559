#include "flow/properties.hpp"

#include <cmath>

#include "grid/variable.hpp"

namespace cyclothem {

Materials::Materials(FlowSpec spec, Index facies, const Grid& grid, Log& log)
    : spec_(std::move(spec)), facies_(facies), grid_(grid) {
  for (std::size_t n = 0; n < spec_.materials.size(); ++n) {
    if (spec_.materials[n].log10_sd == 0) continue;
    LatentModel model;
    model.add_field(make_covariance(spec_.materials[n].covariance));
    fields_.try_emplace(n, model, grid).first->second.prepare(log);
  }
}

void Materials::draw(const RandomStream& stream) {
  for (auto& [material, field] : fields_) states_[material] = field.draw({}, stream.child(material));
}

void Materials::vary(std::size_t material, std::span<const std::uint16_t> materials, Properties& properties) {
  const Tile& area = properties.area;
  const Tiling tiling(grid_);
  const auto spread = static_cast<float>(spec_.materials[material].log10_sd * std::numbers::ln10);
  std::vector<float> standard;
  for (Index n = 0; n < tiling.count(); ++n) {
    const Tile tile = tiling[n];
    if (!tile.meets(area)) continue;
    standard.resize(grid_.nz() * tile.columns());
    fields_.at(material).evaluate(states_.at(material), tile, standard);
    for (Index c = 0; c < tile.columns(); ++c) {
      if (!area.holds(tile.column(c))) continue;
      for (Index k = 0, cell = area.offset(tile.column(c)); k < grid_.nz(); ++k, cell += area.columns()) {
        if (materials[cell] != material) continue;
        const float factor = std::exp(spread * standard[k * tile.columns() + c]);
        for (std::vector<float>& along : properties.conductivity) along[cell] *= factor;
      }
    }
  }
}

Properties Materials::on(const Tile& area, std::span<const std::uint8_t> facies,
                         std::span<const std::uint8_t> overprints) {
  const std::vector<float> zeros(facies.size());
  Properties properties{area, {zeros, zeros, zeros}, zeros};
  std::vector<std::uint16_t> conducting(facies.size(), UINT16_MAX);
  for (std::size_t cell = 0; cell < facies.size(); ++cell) {
    if (facies[cell] == no_facies) continue;
    const Index host = facies[cell];
    const Index over = overprints.empty() ? host : facies_ + overprints[cell];
    conducting[cell] = static_cast<std::uint16_t>(spec_.materials[over].conductivity ? over : host);
    const Point conductivity = spec_.materials[conducting[cell]].conductivity.value_or(Point{});
    for (int axis = 0; axis < 3; ++axis) properties.conductivity[axis][cell] = static_cast<float>(conductivity[axis]);
    properties.porosity[cell] =
        static_cast<float>(spec_.materials[over].porosity.value_or(spec_.materials[host].porosity.value_or(0)));
  }
  for (const auto& entry : fields_) vary(entry.first, conducting, properties);
  return properties;
}

}  // namespace cyclothem
