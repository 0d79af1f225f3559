#include "commands/run/publication.hpp"

#include <algorithm>
#include <filesystem>
#include <string>

#include "commands/version.hpp"
#include "parallel/broadcast.hpp"

namespace cyclothem {
namespace {

/// The files that this group is to merge. A run answers for the parts that begin with one of its shard's numbers,
/// whichever run wrote them, and for all if it is alone; and for the shard files that it found damaged. Collective.
std::vector<std::filesystem::path> files_of_group(const OutputFolder& folder, const RunPlan& plan,
                                                  const RunOptions& options, const Groups& groups) {
  const bool alone = folder.alone();
  const auto list = [&] {
    std::vector<std::string> names;
    for (const std::filesystem::path& part : list_parts(folder.paths())) {
      if (alone || first_number_of(part) % options.shards == options.shard) names.push_back(part.string());
    }
    for (const std::filesystem::path& file : plan.damaged) {
      if (file.parent_path() == folder.paths().shards()) names.push_back(file.string());
    }
    return names;
  };
  const std::vector<std::string> all = names_from_root(list, groups.all);
  const Range own = share_of(std::ssize(all), groups.own, groups.count);
  return {all.begin() + own.first, all.begin() + own.end()};
}

}  // namespace

std::vector<std::int64_t> publish_parts(OutputFolder& folder, const RunPlan& plan, const Layout& layout,
                                        const RunOptions& options, const Groups& groups, Log& log) {
  const OutputFolder::Attributes attributes = {{"cyclothem_version", program_version()},
                                               {"study", plan.contents.study}};
  // Only a gathering replaces a damaged ensemble.
  if (options.gather || std::ranges::count(plan.damaged, folder.paths().ensemble()) > 0)
    return folder.gather(layout, attributes, log);
  const std::vector<std::filesystem::path> files = files_of_group(folder, plan, options, groups);
  groups.all.together([&] { folder.merge_into_shard(files, layout, attributes, groups.members, log); });
  return folder.leave_in_shards();
}

}  // namespace cyclothem
