#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "grid/tiling.hpp"

namespace cyclothem {

/// The code of a cell outside the deposit.
constexpr std::uint8_t no_facies = 255;

/// One array of a realization: [axis, z, y, x], less the axis if it has none, and less z if it has no levels.
struct Variable {
  std::string name;
  std::string description;
  std::vector<std::string>
      labels;        ///< What the codes mean. With labels the values are bytes; without, floats or whole numbers.
  std::string axis;  ///< Such as "field".
  Index axis_length = 1;
  bool has_levels = true;
  bool whole_numbers = false;

  [[nodiscard]] bool categorical() const { return !labels.empty(); }
  [[nodiscard]] Index values_a_column(Index levels) const { return axis_length * (has_levels ? levels : 1); }
  [[nodiscard]] Index bytes_a_column(Index levels) const { return values_a_column(levels) * (categorical() ? 1 : 4); }
};

/// The variables of one realization on one tile: what a model hands to the store.
class TileValues {
 public:
  using Array = std::variant<std::vector<std::uint8_t>, std::vector<float>, std::vector<std::uint32_t>>;

  TileValues(std::vector<Variable> variables, Index levels);

  /// Sizes the arrays for a tile, and leaves their values unspecified.
  void move_to(const Tile& tile);

  [[nodiscard]] const Tile& tile() const { return tile_; }
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const Array& array(std::size_t variable) const { return arrays_[variable]; }

  /// Empty if the variable is not kept.
  [[nodiscard]] std::span<std::uint8_t> codes(std::string_view name);
  [[nodiscard]] std::span<float> numbers(std::string_view name);
  [[nodiscard]] std::span<std::uint32_t> whole_numbers(std::string_view name);
  [[nodiscard]] Array& array(std::size_t variable) { return arrays_[variable]; }

 private:
  template <class T>
  std::span<T> find(std::string_view name);

  std::vector<Variable> variables_;
  Index levels_;
  Tile tile_;
  std::vector<Array> arrays_;
};

}  // namespace cyclothem
