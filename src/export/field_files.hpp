#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "core/text_file.hpp"
#include "export/formats.hpp"
#include "grid/grid.hpp"

// A latent field as the text that an ensemble smoother reads and writes. For the formats eclipse and grdecl that is
// Z1.grdecl, with the keyword Z1 and the layers from the top. For the others it is Z1.txt, with one value a line and
// the layers from the base. Fields count from 0 here, and their values are [z, y, x].

namespace cyclothem {

std::filesystem::path field_file(const std::filesystem::path& folder, Index field, ExportFormat format);

/// With nine digits, which keep every bit. A value that is not finite becomes 0, since simulators cannot read it.
void write_field_file(const std::filesystem::path& folder, Index field, ExportFormat format, const Grid& grid,
                      std::span<const float> values);

/// Values may be NaN. Throws an InputError unless there is one for each cell.
std::vector<float> parse_field_file(TextFile file, Index field, ExportFormat format, const Grid& grid);

}  // namespace cyclothem
