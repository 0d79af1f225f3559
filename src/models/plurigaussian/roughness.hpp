#pragma once

#include <span>

#include "field/covariance/latent_model.hpp"
#include "field/truncated/prior_at_data.hpp"
#include "field/truncated/truncated_sampler.hpp"
#include "models/model.hpp"

namespace cyclothem {

/// Bounds from the logs, with the cell that each comes from and the strain that the sampler measured on it.
struct StrainedLogs {
  std::span<const BoundedValue> bounds;
  std::span<const LoggedCell* const> origins;
  SamplerDiagnostics strain;
};

/// Warns if the logs are too rough for the model, and says what to change. Returns whether they are not,
/// and throws if the sampler gave up.
bool judge_roughness(const StrainedLogs& logs, const LatentModel& model, const Setting& setting, const Location& where,
                     Log& log);

}  // namespace cyclothem
