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

/// One array of a realization: [axis, z, y, x], or [z, y, x] without an axis.
struct Variable {
  std::string name;
  std::string description;
  std::vector<std::string> labels;  ///< What the codes mean. With labels the values are bytes; without, floats.
  std::string axis;                 ///< Such as "field".
  Index axis_length = 1;

  [[nodiscard]] bool categorical() const { return !labels.empty(); }
  [[nodiscard]] Index bytes_a_cell() const { return axis_length * (categorical() ? 1 : 4); }
};

/// The variables of one realization on one tile: what a model hands to the store.
class TileValues {
 public:
  using Array = std::variant<std::vector<std::uint8_t>, std::vector<float>>;

  TileValues(std::vector<Variable> variables, Index levels);

  /// Sizes the arrays for a tile, and leaves their values unspecified.
  void move_to(const Tile& tile);

  [[nodiscard]] const Tile& tile() const { return tile_; }
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const Array& array(std::size_t variable) const { return arrays_[variable]; }

  /// Empty if the variable is not kept.
  [[nodiscard]] std::span<std::uint8_t> codes(std::string_view name);
  [[nodiscard]] std::span<float> numbers(std::string_view name);

 private:
  template <class T>
  std::span<T> find(std::string_view name);

  std::vector<Variable> variables_;
  Index levels_;
  Tile tile_;
  std::vector<Array> arrays_;
};

}  // namespace cyclothem
