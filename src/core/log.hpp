#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace cyclothem {

struct Progress {
  std::int64_t done = 0;
  std::int64_t total = 0;
  double seconds = 0;  ///< Spent on `done`.
  bool last = false;
};

/// Where the library speaks. This base prints nothing and remembers the warnings.
class Log {
 public:
  virtual ~Log() = default;

  void warn(const std::string& message) {
    warnings_.push_back(message);
    show_warning(message);
  }
  virtual void note(const std::string& /*message*/) {}
  virtual void progress(const Progress& /*state*/) {}

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  virtual void show_warning(const std::string& /*message*/) {}

  std::vector<std::string> warnings_;
};

}  // namespace cyclothem
