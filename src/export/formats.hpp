#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "regrid/upscaling_method.hpp"

namespace cyclothem {

/// The formats of a realization. A hook's fingerprint has these numbers, so new ones go last.
enum class ExportFormat { vtk, gslib, grdecl, modflow, eclipse };

inline const std::vector<std::string>& export_format_names() {
  static const std::vector<std::string> names = {"vtk", "gslib", "grdecl", "modflow", "eclipse"};
  return names;
}

/// Whether the format is a flow simulator's input, and so can be written on that simulator's grid.
inline bool is_for_simulator(ExportFormat format) {
  return format == ExportFormat::modflow || format == ExportFormat::eclipse;
}

/// The user's grid that an export or a hook writes onto.
struct OntoSpec {
  std::filesystem::path file;
  UpscalingMethod method = UpscalingMethod::bounds;
  std::optional<int> fill;  ///< The facies of active cells that hold none. Without it, they are an error.
};

}  // namespace cyclothem
