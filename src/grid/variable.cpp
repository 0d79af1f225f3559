#include "grid/variable.hpp"

namespace cyclothem {

TileValues::TileValues(std::vector<Variable> variables, Index levels)
    : variables_(std::move(variables)), levels_(levels), arrays_(variables_.size()) {
  for (std::size_t n = 0; n < variables_.size(); ++n) {
    if (!variables_[n].categorical()) arrays_[n].emplace<std::vector<float>>();
    if (variables_[n].whole_numbers) arrays_[n].emplace<std::vector<std::uint32_t>>();
  }
}

void TileValues::move_to(const Tile& tile) {
  tile_ = tile;
  for (std::size_t n = 0; n < variables_.size(); ++n) {
    std::visit([&](auto& array) { array.resize(variables_[n].values_a_column(levels_) * tile.columns()); }, arrays_[n]);
  }
}

template <class T>
std::span<T> TileValues::find(std::string_view name) {
  for (std::size_t n = 0; n < variables_.size(); ++n) {
    if (variables_[n].name == name) return std::get<std::vector<T>>(arrays_[n]);
  }
  return {};
}

std::span<std::uint8_t> TileValues::codes(std::string_view name) { return find<std::uint8_t>(name); }
std::span<float> TileValues::numbers(std::string_view name) { return find<float>(name); }
std::span<std::uint32_t> TileValues::whole_numbers(std::string_view name) { return find<std::uint32_t>(name); }

}  // namespace cyclothem
