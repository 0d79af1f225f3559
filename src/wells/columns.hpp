#pragma once

#include <array>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/table.hpp"

namespace cyclothem {

/// What a column of a wells or collars file can stand for.
enum class Role { well, x, y, z_top, z_base, top, base, z, depth, elevation, facies, diagenesis, unit };

/// The roles' own names, which are the keys of `wells.columns`.
const std::vector<std::string>& role_names();

/// A unit of length or angle in its short form ("m", "ft", "deg"), or empty if the text is none.
std::string unit_named(std::string_view text);

/// Finds the roles among a table's headings, by the user's choices and else by the usual spellings.
class Columns {
 public:
  using Choices = std::map<std::string, std::string>;

  Columns(const Table& table, const Choices& choices);

  /// The number of roles that these headings would fill.
  static int score(std::span<const std::string> headings, const Choices& choices);

  /// Whether a heading is the one that the user named.
  static bool matches(std::string_view heading, std::string_view choice);

  [[nodiscard]] bool has(Role role) const { return !candidates_[static_cast<int>(role)].empty(); }

  /// The column's position, or -1. Throws if several headings could fill the role.
  [[nodiscard]] int operator[](Role role) const;

  /// Throws if the role is not filled, with what would fill it.
  void require(Role role) const;

  [[nodiscard]] const std::string& heading(Role role) const { return header_.cells[(*this)[role]]; }

  /// The unit that the heading gives, as in "Top (ft)", or empty.
  [[nodiscard]] std::string unit(Role role) const;

  [[nodiscard]] Location where() const { return {file_, header_.line}; }

 private:
  std::string file_;
  TableRow header_;
  std::vector<std::vector<int>> candidates_;
};

}  // namespace cyclothem
