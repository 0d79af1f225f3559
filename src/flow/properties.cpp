#include "flow/properties.hpp"

#include <cmath>
#include <utility>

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

std::size_t Materials::conductor(std::uint8_t facies, std::uint8_t overprint) const {
  const std::size_t over = facies_ + overprint;
  return over < spec_.materials.size() && spec_.materials[over].conductivity ? over : facies;
}

bool Materials::uses(const MeasuredMaterial& measured) const {
  return measured.facies != no_facies && fields_.contains(conductor(measured.facies, measured.overprint));
}

void Materials::draw(const RandomStream& stream, std::span<const MeasuredMaterial> measured,
                     const Communicator& group) {
  for (auto& [material, field] : fields_) {
    const MaterialSpec& law = spec_.materials[material];
    const double median = law.conductivity.value_or(Point{})[0];
    FieldObservations own;
    for (const MeasuredMaterial& one : measured) {
      if (!uses(one) || conductor(one.facies, one.overprint) != material) continue;
      own.measured.push_back({0, one.cell.column, one.cell.k, std::log10(one.cell.conductivity / median) / law.log10_sd,
                              square(one.cell.log10_error / law.log10_sd)});
    }
    Log silent;  // Only bounds, which these are not, give cause for warnings.
    const RandomStream branch = stream.child(material);
    states_[material] =
        field.draw(own.measured.empty() ? Conditioning() : field.condition(own, branch, silent, group), branch, group);
  }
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
  // A row for each code, so that cells without a facies need no test.
  using Row = std::array<float, 4>;
  std::array<Row, no_facies + 1> rows{};
  const auto row_of = [&](std::size_t conducting, std::size_t porous, std::size_t host) {
    const Point k = spec_.materials[conducting].conductivity.value_or(Point{});
    const double porosity = spec_.materials[porous].porosity.value_or(spec_.materials[host].porosity.value_or(0));
    return Row{static_cast<float>(k[0]), static_cast<float>(k[1]), static_cast<float>(k[2]),
               static_cast<float>(porosity)};
  };
  for (Index host = 0; host < facies_; ++host) rows[host] = row_of(host, host, host);
  Properties properties{area};
  for (std::vector<float>& along : properties.conductivity) along.resize(facies.size());
  properties.porosity.resize(facies.size());
  std::vector<std::uint16_t> conducting(facies.size());
  for (std::size_t cell = 0; cell < facies.size(); ++cell) {
    const std::uint8_t host = facies[cell];
    Row row = rows[host];
    conducting[cell] = host == no_facies ? UINT16_MAX : host;
    if (!overprints.empty() && host != no_facies) {
      conducting[cell] = static_cast<std::uint16_t>(conductor(host, overprints[cell]));
      row = row_of(conducting[cell], facies_ + overprints[cell], host);
    }
    for (int axis = 0; axis < 3; ++axis) properties.conductivity[axis][cell] = row[axis];
    properties.porosity[cell] = row[3];
  }
  for (const auto& entry : fields_) vary(entry.first, conducting, properties);
  return properties;
}

}  // namespace cyclothem
