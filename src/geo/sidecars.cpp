#include "geo/sidecars.hpp"

#include <algorithm>
#include <cctype>

#include "core/text.hpp"
#include "core/text_file.hpp"

namespace cyclothem {

std::optional<std::filesystem::path> find_sidecar(const std::filesystem::path& map, std::string_view ending) {
  std::string capitals(ending);
  std::ranges::transform(capitals, capitals.begin(), [](unsigned char letter) { return std::toupper(letter); });
  for (const std::string& spelling : {std::string(ending), capitals}) {
    std::filesystem::path sidecar = std::filesystem::path(map).replace_extension(spelling);
    std::error_code ignored;
    if (sidecar != map && std::filesystem::is_regular_file(sidecar, ignored)) return sidecar;
  }
  return std::nullopt;
}

std::vector<std::filesystem::path> sidecars_of(const std::filesystem::path& map) {
  std::vector<std::filesystem::path> found;
  for (const char* ending : {".prj", ".tfw", ".shx"}) {
    if (const auto sidecar = find_sidecar(map, ending)) found.push_back(*sidecar);
  }
  return found;
}

std::string sidecar_crs(const std::filesystem::path& map) {
  const auto sidecar = find_sidecar(map, ".prj");
  return sidecar ? std::string(trim(read_text_file(*sidecar, limits::study_bytes).text)) : "";
}

}  // namespace cyclothem
