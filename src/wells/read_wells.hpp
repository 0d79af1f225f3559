#pragma once

#include <optional>
#include <span>

#include "core/log.hpp"
#include "core/text_file.hpp"
#include "wells/columns.hpp"
#include "wells/well.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// Reads the files of a study's `wells`. An InputError lists the bad rows of all of them.
Wells read_wells(const WellsSpec& spec, const Vocabulary& vocabulary, Log& log);

/// The names that the files log in one column, after `rename`, the most frequent first.
std::vector<std::string> logged_names(const WellsSpec& spec, Role role);

/// Reads wells from text in memory; the paths in `spec` are not used.
Wells parse_wells(std::span<const TextFile> files, const std::optional<TextFile>& collars, const WellsSpec& spec,
                  const Vocabulary& vocabulary, Log& log);

}  // namespace cyclothem
