#pragma once

#include <span>

#include "field/covariance/latent_model.hpp"
#include "field/observations.hpp"
#include "models/model.hpp"

namespace cyclothem {

/// Bounds from the logs, with the cell that each comes from and what the sampler measured there.
struct ConditionedLogs {
  std::span<const BoundedValue> bounds;
  std::span<const LoggedCell* const> origins;
  SamplerDiagnostics diagnostics;
};

/// Warns if the logs are too rough for the model, and says what to change. Returns whether they are not,
/// and throws if the sampler gave up.
bool judge_roughness(const ConditionedLogs& logs, const LatentModel& model, const Setting& setting,
                     const Location& where, Log& log);

/// Whether the three cells below one all but decide a field in it. The sampler of soft rows then needs far more memory.
bool is_smooth_along_logs(const LatentModel& model, const Grid& grid);

}  // namespace cyclothem
