#include "commands/run/production.hpp"

#include <fmt/format.h>

#include <optional>
#include <stdexcept>

#include "commands/project/resources.hpp"
#include "core/text.hpp"
#include "store/inventory.hpp"
#include "store/part_writer.hpp"

namespace cyclothem {
namespace {

/// One group's series of parts.
class PartSeries {
 public:
  PartSeries(const Groups& groups, const Layout& layout, const FolderPaths& paths)
      : groups_(groups), layout_(layout), paths_(paths) {}

  void add(std::int64_t number, Realizer& realizer) {
    require_room();
    if (!writer_) {
      std::string path = groups_.members.is_root() ? new_part_path(paths_, number).string() : "";
      groups_.members.broadcast(path);
      writer_.emplace(path, layout_, groups_.members);
    }
    realizer.realize(number, [&](const TileValues* values) { writer_->write(values); });
    writer_->finish(number);
    if (groups_.members.is_root()) bytes_a_realization_ = writer_->bytes_a_realization();
  }

  void commit() {
    if (writer_) writer_->commit();
    writer_.reset();
  }

  [[nodiscard]] double bytes_a_realization() const { return bytes_a_realization_; }

 private:
  /// Stopping while there is room to close the open parts saves them too.
  void require_room() const {
    groups_.members.on_root([&] {
      const double free = disk_free(paths_.root);
      if (free > groups_.count * (2 * bytes_a_realization_ + 256e3)) return;
      throw std::runtime_error(
          fmt::format("the disk is full: {} has {} left", paths_.root.string(), format_bytes(free)));
    });
  }

  const Groups& groups_;
  const Layout& layout_;
  const FolderPaths& paths_;
  std::optional<PartWriter> writer_;
  double bytes_a_realization_ = 0;
};

}  // namespace

bool produce_parts(std::span<const std::int64_t> numbers, Realizer& realizer, const Groups& groups,
                   const Layout& layout, const FolderPaths& paths, const RunOptions& options, Log& log) {
  constexpr double gathered_a_second = 100e6;  // Bytes. A cautious guess, which sets the time kept for the last step.
  PartSeries parts(groups, layout, paths);
  std::int64_t made = 0;
  const auto make = [&](std::int64_t number) {
    parts.add(number, realizer);
    ++made;
    return true;
  };
  const auto seconds_to_gather = [&] {
    return static_cast<double>(made * (options.gather ? groups.count : 1)) * parts.bytes_a_realization() /
           gathered_a_second;
  };
  return run_round_robin(numbers, {make, [&] { parts.commit(); }, seconds_to_gather}, groups, options.control, log);
}

}  // namespace cyclothem
