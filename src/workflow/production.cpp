#include "workflow/production.hpp"

#include <fmt/format.h>

#include <exception>
#include <optional>

#include "core/text.hpp"
#include "parallel/tally.hpp"
#include "store/inventory.hpp"
#include "store/part_writer.hpp"
#include "workflow/resources.hpp"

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
      age_.restart();
    }
    realizer.realize(number, [&](const TileValues* values) { writer_->write(values); });
    writer_->finish(number);
    if (groups_.members.is_root()) bytes_a_realization_ = writer_->bytes_a_realization();
  }

  void commit() {
    if (writer_) writer_->commit();
    writer_.reset();
  }

  [[nodiscard]] double age() const { return age_.seconds(); }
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
  Stopwatch age_;
  double bytes_a_realization_ = 0;
};

}  // namespace

bool produce_parts(std::span<const std::int64_t> numbers, Realizer& realizer, const Groups& groups,
                   const Layout& layout, const FolderPaths& paths, const Pace& pace, Log& log) {
  constexpr double gathered_a_second = 100e6;  // Bytes. A cautious guess, which sets the time kept for the last step.
  const Stopwatch clock;
  Tally tally(groups.all);
  PartSeries parts(groups, layout, paths);
  std::int64_t made = 0;
  const auto counted_here = [&] { return groups.members.is_root() ? made : 0; };
  const auto show = [&](bool last) { log.progress({tally.total(), std::ssize(numbers), clock.seconds(), last}); };
  bool stopped = false;
  std::exception_ptr failure;
  const auto attempt = [&](const std::function<void()>& work) {
    try {
      work();
    } catch (const std::exception&) {
      if (!failure) failure = std::current_exception();
    }
  };

  attempt([&] {
    double longest = 0;
    for (std::size_t n = groups.own; n < numbers.size(); n += groups.count) {
      const double ahead =
          longest + static_cast<double>(made * groups.count) * parts.bytes_a_realization() / gathered_a_second;
      // The first realization is made whatever the time, or a short limit would never let a study advance.
      stopped = groups.members.any(made > 0 ? pace.ends_within(ahead) || tally.stop_requested() : pace.interrupted());
      if (stopped) break;
      const Stopwatch one;
      parts.add(numbers[n], realizer);
      ++made;
      longest = std::max(longest, one.seconds());
      if (groups.members.any(parts.age() + longest > pace.checkpoint_seconds)) parts.commit();
      tally.update(counted_here(), false);
      show(false);
    }
  });
  attempt([&] { parts.commit(); });
  tally.finish(counted_here(), stopped || failure, [&] { show(false); });
  show(true);
  groups.all.together([&] {
    if (failure) std::rethrow_exception(failure);
  });
  return groups.all.any(stopped);
}

}  // namespace cyclothem
