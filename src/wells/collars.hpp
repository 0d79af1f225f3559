#pragma once

#include <map>
#include <string>

#include "wells/sheet.hpp"
#include "wells/surveys.hpp"

namespace cyclothem {

/// A well's row among the collars. What it does not give is NaN.
struct Collar {
  std::string name;
  Point place{not_a_number, not_a_number, not_a_number};  ///< In the grid's system.
  double total_depth = not_a_number;
  Location where;

  /// What is wrong with the position and with the elevation. It is an error only once a log needs them.
  std::string position_fault;
  std::string elevation_fault;
};

/// The collars and surveys of the study's own files for them, or those that a file of logs brings with it.
class Collars {
 public:
  /// A table of collars or of surveys, as its `content` says.
  void add(Sheet sheet);

  /// Null if there is no such well.
  [[nodiscard]] const Collar* find(const std::string& name) const;

  /// By their folded names.
  [[nodiscard]] const std::map<std::string, Collar>& all() const { return collars_; }

  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] bool give_positions() const { return give_positions_; }
  [[nodiscard]] bool give_elevations() const { return give_elevations_; }
  [[nodiscard]] const Surveys& surveys() const { return surveys_; }

  /// The dips and azimuths among the collars.
  [[nodiscard]] const Surveys& headings() const { return headings_; }

 private:
  void insert(Collar collar);

  std::string file_;
  bool give_positions_ = false;
  bool give_elevations_ = false;
  std::map<std::string, Collar> collars_;
  Surveys surveys_;
  Surveys headings_;
};

}  // namespace cyclothem
