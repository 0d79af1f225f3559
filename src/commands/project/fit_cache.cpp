#include "commands/project/fit_cache.hpp"

#include <fmt/format.h>

#include <system_error>
#include <vector>

#include "study/write_study.hpp"

namespace cyclothem {
namespace {

constexpr const char* cached_study = "study";

}  // namespace

std::optional<ModelSpec> with_files_of(Study& study, ModelSpec fitted) {
  const std::vector<std::filesystem::path*> own = study.model.write().files();
  const std::vector<std::filesystem::path*> copies = fitted.write().files();
  if (own.size() != copies.size()) return std::nullopt;
  for (std::size_t n = 0; n < own.size(); ++n) *copies[n] = *own[n];
  return fitted;
}

FitCache::FitCache(Study& study, const std::string& name, const Communicator& ranks, Log& log)
    : study_(study),
      folder_(std::filesystem::path(study.file) += ".fit"),
      files_(folder_, name),
      ranks_(ranks),
      log_(log) {}

std::string FitCache::load() const { return files_.load(cached_study).value_or(""); }

void FitCache::warn_of(const std::exception& error) const {
  log_.warn(fmt::format("the fit cannot be kept ({}), so every call makes it anew; use a study from cyclothem fit",
                        error.what()));
}

bool FitCache::take() {
  std::string text;
  ranks_.on_root([&] {
    text = load();
    if (!text.empty()) return;
    try {
      lock_.emplace(folder_ / "lock");
    } catch (const std::system_error& error) {
      return warn_of(error);
    }
    text = load();  // The lock's last holder may have made it.
    if (!text.empty()) lock_.reset();
  });
  ranks_.broadcast(text);
  if (text.empty()) return false;
  std::optional<ModelSpec> fitted;
  ranks_.together([&] {
    fitted = with_files_of(study_, parse_study({files_.path_of(cached_study).string(), text}, study_.file).model);
  });
  if (fitted) study_.model = *fitted;
  return fitted.has_value();
}

void FitCache::keep() {
  ranks_.on_root([&] {
    if (!lock_) return;
    try {
      files_.save(cached_study, study_to_yaml(study_));
    } catch (const std::system_error& error) {
      warn_of(error);
    }
    lock_.reset();
  });
}

}  // namespace cyclothem
