#pragma once

#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// Gives a fitted split a calibration for each covariate that clearly helps to forecast held-out districts, the most
/// helpful first. `values` is `Covariates::at` the setting's cells. Collective.
void fit_calibrations(TrendSplit& split, const Matrix<double>& values, const Setting& setting, FitContext& context);

}  // namespace cyclothem
