#pragma once

#include <functional>
#include <optional>
#include <string>

#include "core/numbers.hpp"

namespace cyclothem {

/// How a long inference outlasts a stop: it saves its state under names of its own choice, and finds them again when
/// the same task is begun anew. As it is constructed, it neither stops nor saves.
struct Checkpointer {
  double interval = infinity;  ///< The seconds of work that may be lost.
  std::function<bool()> interrupted = [] { return false; };
  std::function<void(const std::string& name, const std::string& bytes)> save = [](const auto&, const auto&) {};
  std::function<std::optional<std::string>(const std::string& name)> load = [](const auto&) { return std::nullopt; };
};

}  // namespace cyclothem
