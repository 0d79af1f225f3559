#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

namespace cyclothem {

/// A place in a user's file. Line 0 stands for the file as a whole.
struct Location {
  std::string file;
  int line = 0;

  [[nodiscard]] std::string text() const;
};

/// Something that the user must mend. The program ends with status 2 and has written nothing.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  InputError(const Location& where, const std::string& message);
};

/// Work was asked to stop before it had anything to show, and has saved its state. The program ends with status 75.
class StoppedEarly : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Gathers input errors so that one pass mends a file.
class Problems {
 public:
  void add(const Location& where, const std::string& message);

  /// Adds a closing sentence, once however often it is given.
  void advise(const std::string& advice);

  /// Throws an InputError that lists the first problems and counts the rest, if there are any.
  void raise() const;

 private:
  std::vector<std::string> listed_;
  std::vector<std::string> advice_;
  std::size_t count_ = 0;
};

}  // namespace cyclothem
