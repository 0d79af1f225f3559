#pragma once

#include <optional>
#include <string>

#include "models/plurigaussian/fit/annealing.hpp"
#include "models/plurigaussian/fit/fit_fields.hpp"
#include "models/surfaces/fit.hpp"
#include "study/study.hpp"

namespace cyclothem {

struct FitReport {
  std::string question;  ///< A fingerprint of the study and data that were fitted; empty if nothing had to be.
  std::optional<FieldsFit> fields;
  std::optional<Annealing> annealing;
  std::optional<SurfacesFit> surfaces;  ///< In a hierarchy, each of these three is of the last unit that had one.
};

/// Replaces all that is `auto` in the study's model, from the setting's logged cells or from `fit.image`. With `reuse`,
/// it takes the answer from the output folder if that holds one to the same question. Collective.
FitReport fit_study(Study& study, const Setting& setting, bool reuse, const Communicator& ranks, Log& log);

void write_annealing(const std::filesystem::path& path, const Annealing& annealing);

/// Writes the study so that it runs from where it is put, and beside it the traces of any annealing. Returns their
/// path.
std::filesystem::path write_fitted_study(Study study, const FitReport& report, const std::filesystem::path& path);

}  // namespace cyclothem
