#include "commands/flow/flow.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "commands/flow/flow_needs.hpp"
#include "commands/version.hpp"
#include "core/bytes.hpp"
#include "core/fingerprint.hpp"
#include "core/text.hpp"
#include "flow/simulate.hpp"
#include "store/joint_records.hpp"
#include "store/lease.hpp"
#include "store/records.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

RecordLayout flow_layout(const FlowSpec& spec, const Grid& grid) {
  const FlowRecord record(spec, grid);
  const std::vector<std::string> xyz = {"x", "y", "z"};
  RecordLayout layout;
  if (spec.upscale) {
    layout.axes = {{"axis", {}, xyz}, {"gradient", {}, xyz}, RecordLayout::Axis::counted("principal", 3, 1)};
    for (int axis = 0; axis < 3; ++axis)
      layout.axes.push_back(RecordLayout::Axis::counted("block_" + xyz[axis], spec.upscale->blocks[axis]));
    const auto add = [&](const char* name, const char* description, std::vector<std::string> axes, Range values) {
      axes.insert(axes.begin(), {"block_z", "block_y", "block_x"});
      layout.fields.push_back({"", name, description, axes, values});
    };
    add("conductivity", "equivalent conductivity", {"axis", "gradient"}, record.conductivity);
    add("principal_values", "of the tensor's symmetric part, descending", {"principal"}, record.principal_values);
    add("principal_directions", "unit vectors", {"principal", "axis"}, record.principal_directions);
    add("wiener_lower", "harmonic mean conductivity", {"axis"}, record.wiener_lower);
    add("wiener_upper", "arithmetic mean conductivity", {"axis"}, record.wiener_upper);
  }
  if (spec.transport) {
    layout.axes.push_back(RecordLayout::Axis::counted("particle", spec.transport->particles));
    layout.fields.push_back(
        {"", "arrival_time", "time from the inlet to the outlet", {"particle"}, record.arrival_time});
  }
  if (spec.transport && spec.transport->pathlines) {
    layout.axes.push_back(RecordLayout::Axis::counted("step", spec.transport->path_steps(grid)));
    layout.axes.push_back({"coordinate", {}, xyz});
    layout.fields.push_back({"",
                             "path_points",
                             "easting, northing and elevation along each path",
                             {"particle", "step", "coordinate"},
                             record.path_points});
    layout.fields.push_back({"", "path_times", "time since the inlet", {"particle", "step"}, record.path_times});
  }
  return layout;
}

/// The results in flow.h5, if they were solved for inputs with this fingerprint. A damaged file counts as none.
class StoredFlow {
 public:
  /// The ranks share the checking of the file. Collective.
  StoredFlow(const std::filesystem::path& path, const std::string& fingerprint, RecordLayout layout, Index width,
             const Communicator& ranks)
      : layout_(std::move(layout)), batch_(std::max<Index>((Index{1} << 17) / width, 1)) {
    bool usable = false;
    try {
      file_ = std::make_unique<RecordReader>(path);
      if (file_->text("question") == fingerprint) {
        for (const double number : file_->read("realization")) numbers.push_back(std::llround(number));
        for (Index first = batch_ * ranks.rank(); first < std::ssize(numbers); first += batch_ * ranks.size())
          load(first);
        usable = true;
      }
    } catch (const std::runtime_error&) {
      usable = false;
    }
    if (ranks.any(!usable)) numbers.clear();
  }

  void read(std::int64_t number, std::span<double> record) {
    const Index position = std::ranges::lower_bound(numbers, number) - numbers.begin();
    if (!loaded_.holds(position)) load(position / batch_ * batch_);
    for (std::size_t n = 0; n < values_.size(); ++n) {
      const Range& range = layout_.fields[n].values;
      std::copy_n(&values_[n].at((position - loaded_.first) * range.count), range.count, &record[range.first]);
    }
  }

  std::vector<std::int64_t> numbers;

 private:
  void load(Index first) {
    loaded_ = {first, std::min(batch_, std::ssize(numbers) - first)};
    values_.clear();
    for (const RecordLayout::Field& field : layout_.fields) values_.push_back(file_->read(field.name, loaded_));
  }

  RecordLayout layout_;
  Index batch_;
  std::unique_ptr<RecordReader> file_;
  Range loaded_;
  std::vector<std::vector<double>> values_;
};

}  // namespace

FlowOutcome run_flow(StoredEnsemble& ensemble, const FlowSpec& spec, const RunOptions& options,
                     const Communicator& ranks, Log& log) {
  const FolderPaths& paths = ensemble.paths();
  const Frame& frame = ensemble.layout().frame;
  const std::string yaml = flow_to_yaml(spec, frame.grid());
  const std::string fingerprint = Fingerprint().add(ensemble.layout().identity).add(yaml).text();
  const Index width = FlowRecord(spec, frame.grid()).size();
  RecordLayout layout = flow_layout(spec, frame.grid());
  ResultCheckpoints checkpoints({paths.checkpoints(), "flow-" + fingerprint});
  std::vector<std::int64_t> missing;
  {
    const CollectiveLock lock(paths.write_lock(), ranks);
    const StoredFlow stored(paths.flow(), fingerprint, layout, width, ranks);
    missing =
        pending_realizations(ensemble.numbers(), union_of(stored.numbers, checkpoints.scan(ranks).numbers()), options);
  }

  FlowOutcome outcome;
  if (!missing.empty()) {
    const int each = options.ranks_per_realization > 0 ? options.ranks_per_realization
                                                       : ranks_for_flow(spec, frame.grid(), std::ssize(missing), ranks);
    const Groups groups(ranks, std::min(each, ranks.size()));
    log.note(fmt::format("solving the flow of {}", counted(std::ssize(missing), "realization")));
    const StageJob job = [&](std::int64_t number) {
      ensemble.draw_properties(number, groups.members);
      std::string bytes;
      append_bytes<double>(
          bytes, simulate_flow(
                     spec, frame, [&](const Tile& area) { return ensemble.properties(number, area); }, groups.members));
      return bytes;
    };
    outcome.stage = run_stage(missing, job, checkpoints, groups, options.control, log);
  }

  const CollectiveLock lock(paths.write_lock(), ranks);
  StoredFlow stored(paths.flow(), fingerprint, layout, width, ranks);
  const ResultIndex fresh = checkpoints.scan(ranks);
  const std::vector<std::int64_t> all = union_of(stored.numbers, fresh.numbers());
  if (all.empty()) return outcome;
  std::string study_flow;
  bool outdated = all.size() > stored.numbers.size();
  ranks.on_root([&] {
    study_flow = flow_of_stored_study(paths);
    outdated = outdated || solved_flow(paths).study_flow != study_flow;
  });
  if (ranks.any(outdated)) {
    layout.leading = {{"realization", all}};
    const auto fetch = [&](Index position, std::span<double> record) {
      const std::optional<std::string> result = fresh.read(all[position]);
      std::string_view bytes = result ? *result : std::string_view();
      result ? take_bytes(bytes, record) : stored.read(all[position], record);
    };
    lock.confirm();
    write_records_jointly(paths.flow(), layout,
                          {{"question", fingerprint},
                           {"flow", yaml},
                           {"study_flow", study_flow},
                           {"cyclothem_version", program_version()}},
                          fetch, ranks);
  }
  checkpoints.remove(fresh, ranks);
  ranks.on_root([&] {
    const FlowSummary& summary = outcome.summary.emplace(summarize_flow(paths.flow(), spec));
    if (!summary.breakthrough.empty() && std::isinf(summary.breakthrough.front().time[1]))
      log.warn("in most realizations no particle arrives, since cells with no facies part the inlet from the outlet");
  });
  return outcome;
}

}  // namespace cyclothem
