#pragma once

#include <map>
#include <string>
#include <string_view>

#include "wells/well.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// The form in which a logged code is compared: folded, and "3.0" the same as "3".
std::string code_key(std::string_view code);

/// Turns the codes of one column into positions among names, through `wells.rename`.
class LabelReader {
 public:
  /// `kind` is "facies", "diagenesis" or "unit".
  LabelReader(std::string kind, std::vector<std::string> names, const WellsSpec& spec);

  /// An unknown code reads as not logged, and is kept for `report`.
  int read(std::string_view code, const std::string& well, const Location& where);

  /// Adds one problem for each unknown code, at its first row.
  void report(Problems& problems, bool suggest_rename = true) const;

 private:
  struct Unknown {
    std::string code;
    std::string well;
    Location where;
    int rows = 0;
  };

  std::string kind_;
  std::vector<std::string> names_;
  std::map<std::string, int> known_;
  std::map<std::string, std::size_t> unknown_positions_;
  std::vector<Unknown> unknown_;
};

}  // namespace cyclothem
