#include "commands/project/resources.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// The fewest ranks to a realization that fit, from `least` up to one for each tile.
std::optional<int> fewest_that_fit(const Project& project, int least, double available) {
  const auto most = static_cast<int>(std::clamp<Index>(Tiling(project.study.grid).count(), least, 1 << 24));
  if (memory_needed(project, least) <= available) return least;
  if (memory_needed(project, most) > available) return std::nullopt;
  int enough = most;
  while (enough - least > 1) {
    const int middle = (least + enough) / 2;
    (memory_needed(project, middle) <= available ? enough : least) = middle;
  }
  return enough;
}

}  // namespace

double memory_needed(const Project& project, int ranks_per_realization) {
  constexpr double libraries = 80e6;      // Bytes that MPI, PETSc and HDF5 hold before any work.
  constexpr double copies_of_a_tile = 4;  // The values, and HDF5's buffers for compressing them.
  const Frame& frame = project.setting.frame;
  Index tile_bytes = 0;
  for (const Variable& variable : project.model->variables()) {
    tile_bytes += variable.bytes_a_column(frame.grid().nz()) * Tiling(frame.grid()).largest().columns();
  }
  return libraries + copies_of_a_tile * static_cast<double>(tile_bytes) + project.model->memory(ranks_per_realization) +
         (frame.bounded() ? 32 * static_cast<double>(frame.grid().columns()) : 0);
}

double disk_needed(const Project& project) {
  const Grid& grid = project.study.grid;
  double bytes_a_column = 0;
  for (const Variable& variable : project.model->variables()) {
    // Only smooth cubes of floats resist compression. Surfaces lie on each other, and most of their padding is NaN.
    const bool compressible = variable.categorical() || variable.whole_numbers || !variable.has_levels;
    bytes_a_column += static_cast<double>(variable.bytes_a_column(grid.nz())) * (compressible ? 0.15 : 0.85);
  }
  return 100 + bytes_a_column * static_cast<double>(grid.columns());
}

std::optional<std::string> memory_shortage(const Project& project, int ranks_per_realization, double available) {
  const std::optional<int> enough = fewest_that_fit(project, ranks_per_realization, available);
  if (enough == ranks_per_realization) return std::nullopt;
  const double needed = memory_needed(project, ranks_per_realization);
  const std::string fact =
      fmt::format("each rank needs about {} of memory, and has {}", format_bytes(needed), format_bytes(available));
  if (enough)
    return fmt::format("{}. With as much for each, {} ranks would do (--ranks-per-realization {})", fact, *enough,
                       *enough);
  return fmt::format(
      "{}. No number of ranks would do with that much, since each holds the tables of a whole plane. Put "
      "fewer ranks on a node, or use fewer grid.cells along x and y; then {} would do",
      fact, counted(ranks_per_realization, "rank"));
}

double disk_free(const std::filesystem::path& folder) {
  for (std::filesystem::path path = std::filesystem::absolute(folder); path.has_relative_path();
       path = path.parent_path()) {
    std::error_code error;
    const std::filesystem::space_info space = std::filesystem::space(path, error);
    if (!error) return static_cast<double>(space.available);
  }
  return static_cast<double>(std::filesystem::space("/").available);
}

void warn_of_disk(const Project& project, std::int64_t more, std::int64_t stored, Log& log) {
  const double needed = disk_needed(project) * static_cast<double>(2 * more + stored);
  const double free = disk_free(project.study.output);
  if (more == 0 || needed <= free) return;
  log.warn(fmt::format(
      "the run may not fit the disk: it needs about {}, with the copy that gathers the ensemble, and {} has {} free",
      format_bytes(needed), project.study.output.string(), format_bytes(free)));
}

int choose_ranks_per_realization(const Project& project, std::int64_t realizations, int ranks, double available) {
  constexpr Index cells_for_a_rank = 200'000'000;  // Seconds of work, so that a stop is still prompt.
  const Grid& grid = project.study.grid;
  const Index wanted =
      std::max<Index>(ranks / std::max<std::int64_t>(realizations, 1), divide_up(grid.size(), cells_for_a_rank));
  const auto useful = static_cast<int>(std::min<Index>({wanted, Tiling(grid).count(), ranks}));
  return std::min(fewest_that_fit(project, useful, available).value_or(useful), ranks);
}

}  // namespace cyclothem
