#include "commands/flow/flow.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <set>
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
#include "store/file_lock.hpp"
#include "store/records.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

RecordLayout flow_layout(const FlowSpec& spec) {
  const FlowRecord record(spec);
  RecordLayout layout;
  if (spec.upscale) {
    const std::vector<std::string> xyz = {"x", "y", "z"};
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
  return layout;
}

/// The results in flow.h5, if they were solved for inputs with this fingerprint. A damaged file counts as none.
class StoredFlow {
 public:
  StoredFlow(const std::filesystem::path& path, const std::string& fingerprint, RecordLayout layout, Index width)
      : layout_(std::move(layout)), batch_(std::max<Index>((Index{1} << 17) / width, 1)) {
    try {
      file_ = std::make_unique<RecordReader>(path);
      if (file_->text("question") != fingerprint) return;
      for (const double number : file_->read("realization")) numbers.push_back(std::llround(number));
      for (Index first = 0; first < std::ssize(numbers); first += batch_) load(first);
    } catch (const std::runtime_error&) {
      numbers.clear();
    }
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
  const std::string yaml = flow_to_yaml(spec);
  const std::string fingerprint = Fingerprint().add(ensemble.layout().identity).add(yaml).text();
  const Index width = FlowRecord(spec).size();
  RecordLayout layout = flow_layout(spec);
  ResultCheckpoints checkpoints({paths.checkpoints(), "flow-" + fingerprint});
  const auto finished = [&](const StoredFlow& stored_flow) {
    std::set<std::int64_t> numbers(stored_flow.numbers.begin(), stored_flow.numbers.end());
    for (const std::int64_t number : checkpoints.scan()) numbers.insert(number);
    return numbers;
  };
  const std::vector<std::int64_t> missing = pending_realizations(ensemble.numbers(), options, ranks, [&] {
    const FileLock turn(paths.turn_lock(), FileLock::alone);
    return finished(StoredFlow(paths.flow(), fingerprint, layout, width));
  });

  FlowOutcome outcome;
  if (!missing.empty()) {
    const int each = options.ranks_per_realization > 0 ? options.ranks_per_realization
                                                       : ranks_for_flow(spec, frame.grid(), std::ssize(missing), ranks);
    const Groups groups(ranks, std::min(each, ranks.size()));
    log.note(fmt::format("solving the flow of {}", counted(std::ssize(missing), "realization")));
    const StageJob job = [&](std::int64_t number) {
      std::string bytes;
      append_bytes<double>(
          bytes, simulate_flow(
                     spec, frame, [&](const Tile& area) { return ensemble.properties(number, area); }, groups.members));
      return bytes;
    };
    outcome.stage = run_stage(missing, job, checkpoints, groups, options.control, log);
  }

  ranks.on_root([&] {
    const FileLock turn(paths.turn_lock(), FileLock::alone);
    StoredFlow stored_flow(paths.flow(), fingerprint, layout, width);
    const std::set<std::int64_t> all = finished(stored_flow);
    if (all.empty()) return;
    const std::string study_flow = flow_of_stored_study(paths);
    layout.leading = {{"realization", {all.begin(), all.end()}}};
    const auto fetch = [&](Index position, std::span<double> record) {
      const std::int64_t number = layout.leading.front().numbers[position];
      const std::optional<std::string> fresh = checkpoints.read(number);
      std::string_view bytes = fresh ? *fresh : std::string_view();
      fresh ? take_bytes(bytes, record) : stored_flow.read(number, record);
    };
    if (all.size() > stored_flow.numbers.size() || solved_flow(paths).study_flow != study_flow) {
      write_records(paths.flow(), layout,
                    {{"question", fingerprint},
                     {"flow", yaml},
                     {"study_flow", study_flow},
                     {"cyclothem_version", program_version()}},
                    fetch);
    }
    checkpoints.remove_scanned();
    const FlowSummary& summary = outcome.summary.emplace(summarize_flow(paths.flow(), spec));
    if (!summary.breakthrough.empty() && std::isinf(summary.breakthrough.front().time[1]))
      log.warn("in most realizations no particle arrives, since cells with no facies part the inlet from the outlet");
  });
  return outcome;
}

}  // namespace cyclothem
