#include "store/manifest.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/durable.hpp"
#include "core/error.hpp"
#include "core/fingerprint.hpp"
#include "core/text_file.hpp"

namespace cyclothem {

std::filesystem::path numbered_path(const std::filesystem::path& path, std::size_t number) {
  if (number == 0) return path;
  return path.parent_path() / fmt::format("{}-{}{}", path.stem().string(), number + 1, path.extension().string());
}

std::vector<std::filesystem::path> FolderPaths::results() const {
  std::vector<std::filesystem::path> all = {statistics(), annealing(), validation(), flow(), report(), ensemble()};
  std::error_code error;
  for (std::size_t n = 0; std::filesystem::exists(numbered_path(posterior(), n), error); ++n)
    all.push_back(numbered_path(posterior(), n));
  return all;
}

std::int64_t Manifest::identity() const {
  return static_cast<std::int64_t>(Fingerprint().add(definition).value() >> 1U);
}

std::optional<Manifest> find_manifest(const FolderPaths& paths) {
  std::error_code error;
  if (!std::filesystem::exists(paths.manifest(), error)) return std::nullopt;
  const Location where{paths.manifest().string()};
  try {
    const nlohmann::json json = nlohmann::json::parse(read_text_file(paths.manifest()).text);
    Manifest manifest;
    json.at("format_version").get_to(manifest.version);
    if (manifest.version > format_version) {
      throw InputError(where, fmt::format("the folder has format {}, and this version of cyclothem reads up to {}",
                                          manifest.version, format_version));
    }
    json.at("requested").get_to(manifest.requested);
    json.at("variables").get_to(manifest.variables);
    json.at("definition").get_to(manifest.definition);
    json.at("inputs").get_to(manifest.inputs);
    json.at("builds").get_to(manifest.builds);
    if (json.contains("drawn_by")) json.at("drawn_by").get_to(manifest.provenance.claims);
    json.at("warnings").get_to(manifest.warnings);
    manifest.fit_fingerprint = json.value("question", "");
    return manifest;
  } catch (const nlohmann::json::exception& cause) {
    throw InputError(
        where, fmt::format("this file is damaged ({}); restore it, or choose another output folder", cause.what()));
  }
}

Manifest read_manifest(const FolderPaths& paths) {
  if (std::optional<Manifest> manifest = find_manifest(paths)) return *manifest;
  std::error_code error;
  throw InputError({paths.root.string()}, std::filesystem::exists(paths.root, error)
                                              ? "this is not the output folder of a run: it has no cyclothem.json"
                                              : "there is no such folder");
}

void write_manifest(const FolderPaths& paths, const Manifest& manifest) {
  nlohmann::json json = {{"format_version", manifest.version}, {"requested", manifest.requested},
                         {"variables", manifest.variables},    {"definition", manifest.definition},
                         {"inputs", manifest.inputs},          {"builds", manifest.builds},
                         {"warnings", manifest.warnings},      {"question", manifest.fit_fingerprint}};
  if (!manifest.provenance.claims.empty()) json["drawn_by"] = manifest.provenance.claims;
  write_durably(paths.manifest(), json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
}

}  // namespace cyclothem
