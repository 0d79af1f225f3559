#include "commands/version.hpp"

#include <fmt/format.h>

#include "parallel/machine.hpp"

namespace cyclothem {

std::string program_version() { return CYCLOTHEM_VERSION; }

std::string build_description() {
  return fmt::format("cyclothem {} (build {}) on {}", program_version(), build_id(), processor_name());
}

}  // namespace cyclothem
