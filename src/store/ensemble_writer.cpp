#include "store/ensemble_writer.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/durable.hpp"
#include "store/axes.hpp"
#include "store/checkpoints.hpp"
#include "store/positional_file.hpp"
#include "store/reserved_chunk_file.hpp"
#include "store/stored_file.hpp"

namespace cyclothem {
namespace {

std::vector<h5::Handle> describe_variables(hid_t file, const Layout& layout, const std::vector<std::int64_t>& numbers) {
  Axes axes(file, layout.frame);
  axes.add("realization", numbers);
  std::vector<h5::Handle> datasets;
  for (const Variable& variable : layout.variables) {
    const hid_t dataset =
        datasets.emplace_back(create_variable(file, variable, layout.frame.grid(), numbers.size(), false));
    std::vector<std::string> names = {"realization", "z", "y", "x"};
    if (!variable.has_levels) std::erase(names, "z");
    if (!variable.axis.empty()) {
      // Variables may share an axis.
      if (!h5::has_dataset(file, variable.axis)) axes.add_counted(variable.axis, variable.axis_length, 1);
      names.insert(names.begin() + 1, variable.axis);
    }
    axes.attach(dataset, names);
    h5::set_attribute(dataset, "long_name", variable.description);
    if (variable.categorical()) Axes::label(dataset, variable.labels);
  }
  return datasets;
}

/// The ensemble as the root writes it: all but the realizations' bytes.
class ChunkIndex {
 public:
  ChunkIndex(const std::filesystem::path& path, const Layout& layout, const Inventory& inventory,
             const std::map<std::string, std::string>& attributes)
      : draft_(path), file_(draft_.path()) {
    h5::set_attribute(file_.handle(), "format_version", format_version);
    h5::set_attribute(file_.handle(), "identity", layout.identity);
    for (const auto& [name, text] : attributes) h5::set_attribute(file_.handle(), name, text);
    datasets_ = describe_variables(file_.handle(), layout, inventory.numbers());
    for (const h5::Handle& dataset : datasets_) corners_.push_back(chunk_corners(dataset));
  }

  /// From the sizes of the chunks of the realizations at these positions to their addresses.
  std::vector<std::uint64_t> reserve(std::span<const std::size_t> positions, std::vector<std::uint64_t> sizes) {
    std::size_t n = 0;
    for (const std::size_t position : positions) {
      for (std::size_t variable = 0; variable < datasets_.size(); ++variable) {
        for (h5::Extent& corner : corners_[variable]) {
          corner[0] = position;
          sizes[n] = file_.reserve(datasets_[variable], corner, sizes.at(n));
          ++n;
        }
      }
    }
    if (n != sizes.size()) throw h5::Error("the parts have other chunks than the ensemble");
    file_.extend();
    return sizes;
  }

  void close() {
    for (h5::Handle& dataset : datasets_) dataset.close();
    file_.close();
  }

 private:
  Draft draft_;
  ReservedChunkFile file_;
  std::vector<h5::Handle> datasets_;
  std::vector<std::vector<h5::Extent>> corners_;
};

/// One rank's share of the copying. It has one file open at a time, however many there are.
class Copier {
 public:
  Copier(const Inventory& inventory, const Manifest& manifest) : files_(inventory.files), manifest_(manifest) {}

  std::vector<std::uint64_t> measure(std::span<const Inventory::Item> items) {
    std::vector<std::uint64_t> sizes;
    for (const Inventory::Item& item : items) source_of(item).add_chunk_sizes(item.position, sizes);
    return sizes;
  }

  void copy(std::span<const Inventory::Item> items, std::span<const std::uint64_t> sizes,
            std::span<const std::uint64_t> addresses, const std::filesystem::path& path) {
    if (items.empty()) return;
    const PositionalFile target(path);
    std::size_t n = 0;
    for (const Inventory::Item& item : items) {
      source_of(item).visit_chunks(item.position, [&](std::span<const std::uint8_t> bytes) {
        if (bytes.size() != sizes[n]) refuse(item);
        target.write(addresses[n++], bytes);
      });
    }
    target.sync();
  }

 private:
  const StoredFile& source_of(const Inventory::Item& item) {
    if (!source_ || open_ != item.file)
      source_.emplace(files_[item.file].path, manifest_.variables, manifest_.identity());
    open_ = item.file;
    if (item.position >= source_->numbers().size() || source_->numbers()[item.position] != item.number) refuse(item);
    return *source_;
  }

  /// Possible only if this run has lost its lock.
  [[noreturn]] void refuse(const Inventory::Item& item) const {
    throw h5::Error("another run has replaced " + files_[item.file].path.string());
  }

  const std::vector<Inventory::File>& files_;
  const Manifest& manifest_;
  std::optional<StoredFile> source_;
  std::size_t open_ = 0;
};

/// A file system that mixes up the writes of several nodes must be caught before the parts are removed.
void read_back(const std::filesystem::path& path, const Manifest& manifest, const Range& positions) {
  if (positions.count == 0) return;
  const StoredFile written(path, manifest.variables, manifest.identity());
  for (Index position = positions.first; position < positions.end(); ++position) {
    if (!written.intact(position)) throw h5::Error(mixed_up_writes);
  }
}

}  // namespace

void write_ensemble(const std::filesystem::path& path, const Manifest& manifest, const Layout& layout,
                    const Inventory& inventory, const std::map<std::string, std::string>& attributes,
                    const Communicator& ranks, const std::function<void()>& confirm) {
  const auto step = [&](bool takes_part, const std::function<void()>& work) {
    ranks.together([&] {
      try {
        if (takes_part) work();
      } catch (const h5::Error& error) {
        throw std::runtime_error("cannot write " + path.string() + ": " + error.what());
      }
    });
  };
  // The draft has a name of its own, so that a run which has lost its lock cannot write into its successor's.
  std::string stem = path.string() + "." + unique_name();
  ranks.broadcast(stem);
  const std::filesystem::path draft = stem + std::string(draft_suffix);
  std::unique_ptr<ChunkIndex> index;
  step(ranks.is_root(), [&] { index = std::make_unique<ChunkIndex>(stem, layout, inventory, attributes); });

  // File by file, and in rounds, so that the root never holds the sizes of all chunks.
  std::vector<std::size_t> order(inventory.items.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t n) { return std::pair(inventory.items[n].file, n); });
  const auto total = static_cast<Index>(ranks.max(static_cast<double>(order.size())));
  const Index round = std::max<Index>(8192, Index{16} * ranks.size());
  Copier copier(inventory, manifest);
  for (Index first = 0; first < total; first += round) {
    const Index count = std::min(round, total - first);
    const std::span<const std::size_t> positions =
        ranks.is_root() ? std::span(order).subspan(first, count) : std::span(order);
    std::vector<Inventory::Item> items;
    for (const std::size_t position : positions) items.push_back(inventory.items[position]);
    items = ranks.scatter(std::move(items), share_of(count, ranks.rank(), ranks.size()).count);
    std::vector<std::uint64_t> sizes;
    step(true, [&] { sizes = copier.measure(items); });
    std::vector<std::uint64_t> addresses = ranks.gather(sizes);
    step(ranks.is_root(), [&] { addresses = index->reserve(positions, std::move(addresses)); });
    addresses = ranks.scatter(std::move(addresses), sizes.size());
    step(true, [&] { copier.copy(items, sizes, addresses, draft); });
  }
  step(ranks.is_root(), [&] { index->close(); });
  step(ranks.size() > 1, [&] { read_back(draft, manifest, share_of(total, ranks.rank(), ranks.size())); });
  confirm();
  step(ranks.is_root(), [&] { publish_file(draft, path); });
}

void remove_ensemble_drafts(const std::filesystem::path& path) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(path.parent_path(), ignored)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with(path.filename().string() + ".") && name.ends_with(draft_suffix))
      std::filesystem::remove(entry.path(), ignored);
  }
}

}  // namespace cyclothem
