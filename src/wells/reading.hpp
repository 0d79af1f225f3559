#pragma once

#include <set>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "core/log.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// Sentences that may each be true of many files or wells, and are said once, with the first few of those.
class Remarks {
 public:
  void add(const std::string& subject, const std::string& text);

  /// Each as "a.las, b.las: TEXT".
  [[nodiscard]] std::vector<std::string> about_files() const;

  /// Each as "2 wells (A, B) have TEXT".
  [[nodiscard]] std::vector<std::string> about_wells() const;

 private:
  struct Remark {
    std::string text;
    std::vector<std::string> subjects;
    std::set<std::string> known;
  };
  std::vector<Remark> remarks_;
};

/// What all steps share while one study's wells are read. Errors are gathered so that one pass mends the files, and
/// warnings wait until there is no error.
struct Reading {
  const WellsSpec& spec;
  Problems problems;
  Remarks file_warnings;
  Remarks well_warnings;
  Remarks notes;
  std::string vertical_unit;            ///< That of the files so far, with which the next must agree.
  std::set<std::string> choices_found;  ///< The roles of `wells.columns` that some file has a column for.

  /// Throws the problems, or else gives the warnings to the log.
  void conclude(Log& log) const;
};

}  // namespace cyclothem
