#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "commands/project/project.hpp"

namespace cyclothem {

/// The bytes that each rank needs, when this many share a realization.
double memory_needed(const Project& project, int ranks_per_realization);

/// The bytes that one stored realization is likely to take.
double disk_needed(const Project& project);

/// Says why a run with so many ranks to a realization cannot fit in `available` bytes a rank, and what would.
std::optional<std::string> memory_shortage(const Project& project, int ranks_per_realization, double available);

/// The free bytes where a folder is or will be.
double disk_free(const std::filesystem::path& folder);

/// Warns if so many more realizations may not fit beside those that are stored.
void warn_of_disk(const Project& project, std::int64_t more, std::int64_t stored, Log& log);

/// How many ranks should share a realization. One is the most efficient; more are taken if ranks would be idle, if a
/// realization is too large to be a good checkpoint, or if the memory demands it.
int choose_ranks_per_realization(const Project& project, std::int64_t realizations, int ranks, double available);

}  // namespace cyclothem
