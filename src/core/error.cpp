#include "core/error.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cyclothem {

std::string Location::text() const { return line > 0 ? fmt::format("{}:{}", file, line) : file; }

InputError::InputError(const Location& where, const std::string& message)
    : std::runtime_error(where.file.empty() ? message : where.text() + ": " + message) {}

void Problems::add(const Location& where, const std::string& message) {
  constexpr std::size_t most_listed = 40;  // About a screen.
  if (++count_ <= most_listed) listed_.push_back(where.text() + ": " + message);
}

void Problems::advise(const std::string& advice) {
  if (std::find(advice_.begin(), advice_.end(), advice) == advice_.end()) advice_.push_back(advice);
}

void Problems::raise() const {
  if (count_ == 0) return;
  std::string message =
      count_ == 1 ? listed_.front() : fmt::format("{} problems\n  {}", count_, fmt::join(listed_, "\n  "));
  if (count_ > listed_.size()) message += fmt::format("\n  and {} more", count_ - listed_.size());
  for (const std::string& advice : advice_) message += "\n" + advice;
  throw InputError(message);
}

}  // namespace cyclothem
