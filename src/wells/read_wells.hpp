#pragma once

#include <optional>
#include <span>

#include "core/log.hpp"
#include "core/text_file.hpp"
#include "wells/columns.hpp"
#include "wells/well.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// Reads the files of a study's `wells`, in world coordinates. An InputError lists the bad rows of all of them.
///
/// Each file becomes tables (formats/), each table rows of numbers (log_rows), and the rows under one name are parted
/// by site (sites), given their collar (row_elevations) and laid along the hole (place_rows).
Wells read_wells(const WellsSpec& spec, const Vocabulary& vocabulary, Log& log);

/// The names that the files log in one column, after `rename` and `keywords`, the most frequent first.
std::vector<std::string> logged_names(const WellsSpec& spec, Role role);

/// Reads wells from text in memory; the paths in `spec` are not used.
Wells parse_wells(std::span<const TextFile> files, const std::optional<TextFile>& collars, const WellsSpec& spec,
                  const Vocabulary& vocabulary, Log& log, const std::optional<TextFile>& surveys = std::nullopt);

}  // namespace cyclothem
