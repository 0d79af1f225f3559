#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "core/log.hpp"
#include "core/stopwatch.hpp"

namespace cyclothem {

using Json = nlohmann::ordered_json;

/// Results go to standard output, and all else to standard error. A console that is not the speaker prints nothing.
class Console : public Log {
 public:
  explicit Console(bool speaker);

  void note(const std::string& message) override;
  void progress(const Progress& state) override;
  void error(const std::string& message);

  void print(const std::string& text) const;
  void print_json(const Json& document) const;
  void answer(bool as_json, const Json& document, const std::string& text) const {
    as_json ? print_json(document) : print(text);
  }

 private:
  void show_warning(const std::string& message) override;
  void say(const std::string& line);

  bool speaker_;
  bool terminal_;
  bool bar_is_shown_ = false;
  Stopwatch since_progress_;
  double progress_interval_;
};

}  // namespace cyclothem
