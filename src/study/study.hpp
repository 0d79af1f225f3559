#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "config/value.hpp"
#include "core/text_file.hpp"
#include "flow/spec.hpp"
#include "grid/frame.hpp"
#include "models/model_spec.hpp"
#include "study/hook_spec.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// `grid.top` or `grid.base`.
struct SurfaceSpec {
  enum class Kind { absent, level, file, wells };

  Kind kind = Kind::absent;
  double level = 0;
  std::filesystem::path file;
  Location where;
  bool is_ground = false;  ///< `grid.ground`: a top from the wells is the land's surface.
};

/// A study, typed and checked. Its paths are relative to the working directory.
struct Study {
  std::filesystem::path file;
  std::uint64_t seed = 0;
  std::int64_t realizations = 1;
  std::filesystem::path output;
  std::vector<std::string> save;

  std::string crs;  ///< Of the grid; empty if it has none.
  Location crs_where;
  Grid grid;
  Layering layering = Layering::horizontal;
  SurfaceSpec top;
  SurfaceSpec base;
  std::filesystem::path outline;

  std::vector<std::string> facies;
  std::vector<std::string> colours;  ///< One for each facies, or none.
  std::optional<WellsSpec> wells;
  ModelSpec model;
  FitSpec fit;
  std::optional<FlowSpec> flow;
  std::vector<HookSpec> hooks;

  /// The paths of all data files, or those of one use. They may be changed in place.
  std::vector<std::filesystem::path*> input_files(std::optional<FileUse> use = {});
};

/// A change to a study from the command line.
struct Override {
  std::string assignment;  ///< "path.to.key=VALUE"
  std::string flag;        ///< For messages.
};

/// What a user may say of a study that is yet to be drafted.
struct DraftInputs {
  WellsSpec wells;  ///< With the study's `crs` as its `grid_crs`.
  SurfaceSpec top;
};

/// The `wells`, `crs` and `grid.top` that these changes alone make, with `rename` free to name any facies.
DraftInputs draft_inputs_from(const std::vector<Override>& overrides);

Study read_study(const std::filesystem::path& path, const std::vector<Override>& overrides = {});

/// `path` places the study's relative paths.
Study parse_study(const TextFile& file, const std::filesystem::path& path, const std::vector<Override>& overrides = {});

}  // namespace cyclothem
