#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/table.hpp"

namespace cyclothem {

/// What a column of logs, collars or surveys can stand for.
enum class Role {
  well,
  x,
  y,
  z_top,
  z_base,
  top,
  base,
  z,
  depth,
  elevation,
  facies,
  diagenesis,
  unit,
  longitude,
  latitude,
  tvd,
  tvdss,
  tvd_top,
  tvd_base,
  thickness,
  total_depth,
  azimuth,
  dip,
  inclination,
  units,
  confidence
};

/// The roles' own names, which are the keys of `wells.columns`.
const std::vector<std::string>& role_names();

inline const std::string& name_of_role(Role role) { return role_names()[static_cast<int>(role)]; }

/// Finds the roles among a table's headings.
class Columns {
 public:
  /// From a role's name to its heading.
  using Choices = std::map<std::string, std::string>;

  /// Why a column has its role, the best reason first. Of several columns, the one with the best reason takes it.
  enum class Reason { chosen_exactly, chosen, format, own_name, usual_spelling, loose_spelling, none };

  /// `choices` are the user's, and `of_format` those that the file's format lays down.
  Columns(const Table& table, const Choices& choices, const Choices& of_format = {});

  /// The number of roles that these headings would fill.
  static int score(std::span<const std::string> headings, const Choices& choices);

  /// Whether a heading is the one that the user named.
  static bool matches(std::string_view heading, std::string_view choice);

  [[nodiscard]] bool has(Role role) const { return !match(role).columns.empty(); }

  /// For a column that is welcome but not needed, and so should raise no error.
  [[nodiscard]] bool has_just_one(Role role) const { return match(role).columns.size() == 1; }

  [[nodiscard]] bool is_chosen(Role role) const { return match(role).reason <= Reason::chosen; }

  /// Whether the heading could as well mean something else, as "name" and "description" can.
  [[nodiscard]] bool is_loose(Role role) const { return match(role).reason == Reason::loose_spelling; }

  /// Whether there are x and y, or longitude and latitude.
  [[nodiscard]] bool has_position() const;

  [[nodiscard]] bool has_role(int column) const;

  /// The column's position, or -1. Throws if several headings could fill the role.
  [[nodiscard]] int operator[](Role role) const;

  void forget(Role role) { matches_[static_cast<int>(role)] = {}; }

  /// Gives the columns of one role to another.
  void recast(Role from, Role to);

  /// Throws if some of the roles are not filled, with the columns that were found and the `columns` line to write.
  void require(std::span<const Role> roles) const;
  void require(Role role) const { require({&role, 1}); }

  [[nodiscard]] const std::string& heading(Role role) const { return header_.cells[(*this)[role]]; }

  /// The unit that the heading gives, as in "Top (ft)", or empty.
  [[nodiscard]] std::string unit(Role role) const;

  [[nodiscard]] Location where() const { return {file_, header_.line}; }

  struct Match {
    Reason reason = Reason::none;
    std::vector<int> columns;
  };

 private:
  [[nodiscard]] const Match& match(Role role) const { return matches_[static_cast<int>(role)]; }

  /// "x: Rechtswert" if a free heading is a word for the role in another language, and else "x: NAME".
  [[nodiscard]] std::string proposal(Role role) const;

  std::string file_;
  TableRow header_;
  std::vector<Match> matches_;
};

}  // namespace cyclothem
