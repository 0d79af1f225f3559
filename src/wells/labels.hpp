#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/log.hpp"
#include "wells/keywords.hpp"
#include "wells/well.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// The form in which a logged code is compared: folded, and "3.0" the same as "3".
std::string code_key(std::string_view code);

/// Whether a code has a capital after a small letter, as gS has. Where codes are written so, their case has a meaning.
bool case_has_meaning(std::string_view code);

/// A map from codes in any letter case. Codes that differ by case alone stay apart, and match only as written.
class CodeMap {
 public:
  void add(const std::string& code, const std::string& value);

  /// Null if the code is not there.
  [[nodiscard]] const std::string* find(std::string_view code) const;

  /// Whether it has several codes that differ from this one by case at most.
  [[nodiscard]] bool tells_apart(std::string_view code) const;

 private:
  std::map<std::string, std::map<std::string, std::string>> by_key_;
};

/// Turns the codes of one column into positions among names: through `wells.rename`, then for facies through
/// `wells.keywords`, and else as they are.
class LabelReader {
 public:
  /// `kind` is "facies", "diagenesis" or "unit".
  LabelReader(std::string kind, std::vector<std::string> names, const WellsSpec& spec);

  /// An unknown code reads as not logged, and is kept for `report`.
  int read(std::string_view code, const std::string& well, const std::string& file, int line);

  /// The facies of a code such as "sand|gravel", ascending; none for any other code. `read` must have seen it, and gave
  /// the first of them.
  [[nodiscard]] const std::vector<int>& several_in(std::string_view code) const {
    return seen_.find(code)->second.several;
  }

  /// Adds one problem for each unknown code, at its first row. With keywords there are none.
  void report(Problems& problems, bool suggest_rename = true) const;

  /// Of the descriptions that no keyword matches, and of codes that were merged though their case may matter.
  void warn(Log& log) const;

 private:
  struct Code {
    std::optional<int> position;
    Index rows = 0;
    std::vector<int> several;
    std::string unknown_part;  ///< Among several.
  };
  struct Unknown {
    const std::pair<const std::string, Code>* code;
    std::string well;
    Location where;
  };

  [[nodiscard]] std::optional<int> look_up(std::string_view code) const;
  [[nodiscard]] Code understand(std::string_view code) const;

  std::string kind_;
  std::vector<std::string> names_;
  CodeMap own_names_;
  CodeMap renamed_;
  Keywords keywords_;
  std::map<std::string, Code, std::less<>> seen_;
  std::vector<Unknown> unknown_;
};

}  // namespace cyclothem
