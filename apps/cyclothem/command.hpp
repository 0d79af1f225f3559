#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "console.hpp"
#include "core/text.hpp"
#include "parallel/communicator.hpp"
#include "study/study.hpp"

namespace cyclothem {

enum class ExitStatus { done = 0, failed = 1, bad_input = 2, stopped = 75 };

/// A stop comes first, so that a scheduler runs the job again, and with it what failed.
inline ExitStatus ending(bool failed, bool stopped) {
  if (stopped) return ExitStatus::stopped;
  return failed ? ExitStatus::failed : ExitStatus::done;
}

/// What the user typed, by the names of the options. A flag that was given has one value.
class Arguments {
 public:
  [[nodiscard]] bool has(const std::string& name) const { return !all(name).empty(); }
  [[nodiscard]] const std::string& one(const std::string& name) const { return all(name).back(); }
  [[nodiscard]] const std::vector<std::string>& all(const std::string& name) const { return values.at(name); }

  /// A whole number from `least` on, or `otherwise` if the option was not given.
  [[nodiscard]] int whole(const std::string& name, int least, int otherwise) const {
    if (!has(name)) return otherwise;
    const double value = parse_number(one(name)).value_or(-1);
    if (value < least || value > 1e8 || value != std::floor(value)) {
      throw InputError({name}, "expected a whole number from " + std::to_string(least) + ", found " + quote(one(name)));
    }
    return static_cast<int>(value);
  }

  /// The numbers between the commas of one of an option's values.
  [[nodiscard]] static std::vector<double> numbers(const std::string& name, const std::string& list) {
    std::vector<double> all;
    for (const std::string_view word : split(list, ',')) {
      const std::optional<double> number = parse_number(trim(word));
      if (!number) throw InputError({name}, "expected numbers with commas between them, found " + quote(word));
      all.push_back(*number);
    }
    return all;
  }

  /// The changes that `--set` makes to the study.
  [[nodiscard]] std::vector<Override> overrides() const {
    std::vector<Override> changes;
    for (const std::string& assignment : all("--set")) changes.push_back({assignment, "--set"});
    return changes;
  }

  std::map<std::string, std::vector<std::string>> values;
};

/// Throws unless a flag names a file that may be written: no folder, and neither the study nor any of its data.
inline void require_spare_file(const std::filesystem::path& path, const std::string& flag, const Arguments& arguments) {
  std::error_code ignored;
  if (!path.has_filename() || std::filesystem::is_directory(path, ignored))
    throw InputError({flag}, "expected a file, not a folder");
  Study study = read_study(arguments.one("STUDY"), arguments.overrides());
  for (const std::filesystem::path* input : study.input_files()) {
    if (std::filesystem::equivalent(path, *input, ignored))
      throw InputError({flag}, "the study reads this file; name another");
  }
  if (std::filesystem::equivalent(path, arguments.one("STUDY"), ignored))
    throw InputError({flag},
                     "this is the study itself, whose comments and auto values would be lost; name another file");
}

/// A command, described without the parser's types. Every rank runs it; only the root's console prints.
struct Command {
  /// A name without dashes is a required argument, or several if its placeholder is "...". An option without a
  /// placeholder is a flag.
  struct Option {
    std::string name;
    std::string placeholder;
    std::string help;
  };

  std::string name;
  std::string summary;
  std::string example;
  std::vector<Option> options;
  std::function<ExitStatus(const Arguments&, const Communicator&, Console&)> run;
};

inline Command::Option set_option() {
  return {"--set", "KEY=VALUE", "Change a value of the study, as in grid.cells=[50,40,30]. May be repeated"};
}

Command init_command();
Command check_command();
Command fit_command();
Command validate_command();
Command run_command();
Command analyze_command();
Command probe_command();
Command flow_command();
Command export_command();
Command realize_command();
Command report_command();
Command info_command();

}  // namespace cyclothem
