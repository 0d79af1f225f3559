#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "wells/formats/well_table.hpp"

namespace cyclothem {

/// A header line of LAS: "MNEMONIC.UNIT  VALUE : DESCRIPTION {FORMAT} | ASSOCIATION".
struct LasEntry {
  std::string mnemonic;
  std::string unit;  ///< As `unit_named` gives it.
  std::string value;

  /// The ~Well section of LAS 1.2 has its `values_last`, in the description's place.
  explicit LasEntry(std::string_view line, bool values_last = false);
};

/// The entries of a LAS file's sections on the version, the well and the parameters.
class LasHeader {
 public:
  /// Of entries with one mnemonic, the first that has a value is kept.
  void add(const LasEntry& entry);

  /// Empty if there is none.
  [[nodiscard]] std::string text(const std::string& mnemonic) const;

  /// The first of these mnemonics that has a value other than NULL.
  [[nodiscard]] const LasEntry* find(std::string_view mnemonics) const;

  /// Adds the well's name and position as columns, where `curves` lacks them.
  void add_well(WellTable& table, const Columns& curves) const;

  /// Adds the elevation that depths count from: that of what LMF or DREF names, or EREF, or EPD + APD. A file that
  /// says nothing of it counts from the highest level that it gives, as is the custom on a rig.
  void add_datum(WellTable& table) const;

 private:
  [[nodiscard]] std::optional<LasEntry> elevation_of(std::string_view reference) const;
  [[nodiscard]] std::optional<LasEntry> above_permanent_datum(std::string_view reference) const;

  std::map<std::string, LasEntry> entries_;
};

}  // namespace cyclothem
