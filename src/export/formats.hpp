#pragma once

#include <string>
#include <vector>

namespace cyclothem {

enum class ExportFormat { vtk, gslib, grdecl, modflow };

inline const std::vector<std::string>& export_format_names() {
  static const std::vector<std::string> names = {"vtk", "gslib", "grdecl", "modflow"};
  return names;
}

}  // namespace cyclothem
