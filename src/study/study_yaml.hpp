#pragma once

#include <string>
#include <vector>

#include "config/keys.hpp"
#include "study/study.hpp"

namespace cyclothem {

// The keys of a study's parts. Each is bound to its argument, which must outlive it.

Keys grid_keys(Study& study);

/// `top` or `base`.
Keys surface_key(const char* name, SurfaceSpec& spec);

/// `rename` may give only `names`, and `keywords` only `facies`, unless there are none.
Keys wells_keys(WellsSpec& spec, const std::vector<std::string>& names, const std::vector<std::string>& facies = {});

/// The study's grid, facies and model must have been read.
Keys flow_keys(FlowSpec& spec, const Grid& grid, const std::vector<std::string>& facies,
               const std::vector<std::string>& overprints);

/// `all` are the study's hooks, of which this is one.
Keys hook_keys(HookSpec& spec, const std::vector<HookSpec>& all, const std::vector<std::string>& facies);

Keys study_keys(Study& study);

/// Throws unless the study has the surfaces that its `layering` follows.
void require_followed_surfaces(const Entry& layering, const Study& study);

}  // namespace cyclothem
