#pragma once

#include <optional>
#include <string>
#include <vector>

#include "command.hpp"

// What `export` and `realize` share.

namespace cyclothem {

/// The position of `--format` among the names.
int choose_format(const Arguments& arguments, const std::vector<std::string>& names);

/// `--output`
std::string read_export_folder(const Arguments& arguments);

/// The options that name the user's own grid, and say how it is filled.
std::vector<Command::Option> with_onto_flags(std::vector<Command::Option> options);
std::optional<OntoSpec> read_onto(const Arguments& arguments, std::optional<ExportFormat> format, const Study& study);

}  // namespace cyclothem
