#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "wells/sheet.hpp"
#include "wells/well_path.hpp"

namespace cyclothem {

/// The directions of holes, from tables of surveys or from the dip and azimuth among collars.
class Surveys {
 public:
  /// A table with a row for each station.
  void add_survey(Sheet& sheet);

  /// The directions in a table whose numbers are already in use, if it has any. Each row is a station at its `depth`,
  /// or else at the collar.
  void add_directions(const Sheet& sheet, std::optional<Role> depth);

  /// The stations of a well in order, or none. A fault in its rows is reported only now that the well has a log.
  [[nodiscard]] std::vector<Station> stations_of(const std::string& name, Reading& reading) const;

  /// The names of the wells that `stations_of` was never asked for.
  [[nodiscard]] std::vector<std::string> unused() const;

  /// The columns of a direction: the azimuth and one of dip and inclination. None if the table lacks either.
  static std::vector<Role> direction_roles(const Columns& columns);

 private:
  struct Hole {
    std::string name;
    std::vector<Station> stations;
    Location where;
    std::string fault;
    bool dip_of_zero = false;  ///< With no azimuth, at the collar.
    bool has_gaps = false;
    mutable bool used = false;
  };
  std::map<std::string, Hole> holes_;
};

}  // namespace cyclothem
