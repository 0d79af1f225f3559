#include "commands/flow/export_pathlines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "commands/export.hpp"
#include "core/text.hpp"
#include "export/pathlines.hpp"
#include "store/records.hpp"
#include "study/write_study.hpp"

namespace cyclothem {

void export_pathlines(const StoredEnsemble& ensemble, std::span<const std::int64_t> numbers,
                      const std::filesystem::path& folder, const Communicator& ranks, Log& log) {
  const Study& study = ensemble.project().study;
  if (!study.flow || !study.flow->transport || !study.flow->transport->pathlines) return;
  const Index steps = study.flow->transport->path_steps(study.grid);
  const bool is_solved = solved_flow(ensemble.paths()).flow == flow_to_yaml(*study.flow, study.grid);
  Index unsolved = std::ssize(numbers);
  ranks.together([&] {
    if (!is_solved) return;
    const RecordReader file(ensemble.paths().flow());
    const std::vector<double> solved = file.read("realization");
    for (Index n = 0; n < std::ssize(numbers); ++n) {
      const auto found = std::ranges::lower_bound(solved, static_cast<double>(numbers[n]));
      if (found == solved.end() || *found != static_cast<double>(numbers[n])) continue;
      --unsolved;
      if (n % ranks.size() != ranks.rank()) continue;
      const Range record{found - solved.begin(), 1};
      write_vtk_pathlines(
          {steps, file.read("path_points", record), file.read("path_times", record), file.read("arrival_time", record)},
          folder / (realization_stem(numbers[n]) + "-paths.vtp"));
    }
  });
  if (unsolved > 0)
    log.warn(fmt::format("no pathlines for {} whose flow is not solved; run `cyclothem flow` on the folder first",
                         counted(unsolved, "realization")));
}

}  // namespace cyclothem
