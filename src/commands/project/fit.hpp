#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "scheduling/run_options.hpp"
#include "store/manifest.hpp"
#include "study/study.hpp"

namespace cyclothem {

// The steps by which a study's model meets its data. What happens in each is the model's own business.

/// Where an inference keeps its unfinished work, and when it stops.
struct InferenceControl {
  std::filesystem::path checkpoints;  ///< Empty for none.
  RunControl run;
  bool shares_fit = false;  ///< Whether the finished fit goes through the FitCache beside the study.
};

/// Whether a model that an earlier run fitted is still the answer, as that run's manifest tells. On one rank.
using StoredFitTest = std::function<bool(const ModelSpec&, const Manifest&)>;

/// Replaces all that is `auto` in the study's model, from the setting's logged cells or from `fit.image`. With a test,
/// it takes the output folder's fit instead if that was made for the same study and passes. Throws StoppedEarly if the
/// control ends the fit. Collective.
FitReport fit_study(Study& study, const Setting& setting, const StoredFitTest& is_current, const Communicator& ranks,
                    Log& log, const InferenceControl& control = {});

/// Where the records of a name, such as "posterior", may be stored.
using RecordsPath = std::function<std::filesystem::path(const std::string& name)>;

RecordsPath records_in(const FolderPaths& folder);
RecordsPath records_beside(const std::filesystem::path& study);

struct PosteriorOptions {
  std::vector<RecordsPath> stored;  ///< Draws are read from the first that has them for this study and data.
  InferenceControl control;
  bool may_sample = true;
};

/// Gives a model that has a posterior its draws, and adds them to the report. Throws StoppedEarly if the control ends
/// its chains. Collective.
void sample_posterior(Study& study, const Setting& setting, const PosteriorOptions& options, FitReport& report,
                      const Communicator& ranks, Log& log);

/// Writes the traces and draws of a report. On one rank.
void write_fit_records(const FitReport& report, const RecordsPath& path);

/// For when the fitted study and its records are stored. On one rank.
void remove_fit_checkpoints(const FitReport& report, const std::filesystem::path& checkpoints);

/// Writes the study so that it runs from where it is put.
void write_fitted_study(Study study, const std::filesystem::path& path);

}  // namespace cyclothem
