#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "commands/project/realizer.hpp"
#include "export/formats.hpp"

namespace cyclothem {

struct RealizeRequest {
  std::int64_t number = 0;
  ExportFormat format = ExportFormat::modflow;
  std::optional<OntoSpec> onto;
  std::optional<std::filesystem::path> latent;  ///< A folder of fields, in place of drawn ones.
  std::filesystem::path output;
};

struct RealizeResult {
  std::filesystem::path file;  ///< What a reader of the format opens.
  std::vector<std::filesystem::path> fields;
  std::vector<CorrectedRealization> corrections;  ///< One, if the fields were given.
};

/// Makes one realization on this rank alone, and writes it as an export would, with its latent fields beside it. The
/// project must have been loaded for matching. All input is read before anything is written, so the fields may be
/// replaced in their folder.
RealizeResult realize_one(Project& project, const RealizeRequest& request, Log& log);

}  // namespace cyclothem
