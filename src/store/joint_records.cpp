#include "store/joint_records.hpp"

#include <algorithm>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

#include "core/durable.hpp"
#include "store/checkpoints.hpp"
#include "store/layout.hpp"
#include "store/positional_file.hpp"
#include "store/record_datasets.hpp"
#include "store/reserved_chunk_file.hpp"

namespace cyclothem {
namespace {

using Chunk = std::vector<std::uint8_t>;

/// A batch of records as the compressed chunk of each field. HDF5's own filters make them, in a file in memory.
std::vector<Chunk> compress_batch(RecordLayout layout, Index batch, const Matrix<double>& records) {
  const h5::Handle access = h5::file_access();
  h5::check(H5Pset_fapl_core(access, std::size_t{1} << 20, false));
  const h5::Handle file(H5Fcreate(unique_name().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access));
  layout.leading.front().numbers.resize(batch);
  const RecordDatasets datasets(file, layout, batch);
  datasets.write(0, records);
  std::vector<Chunk> chunks;
  for (const h5::Handle& dataset : datasets.handles()) {
    const h5::Extent corner(h5::shape_of(dataset).size());
    hsize_t size = 0;
    h5::check(H5Dget_chunk_storage_size(dataset, corner.data(), &size));
    if (!h5::read_chunk(dataset, corner, chunks.emplace_back(size))) throw h5::Error("a filter failed");
  }
  return chunks;
}

/// The file as the root writes it: all but the records' bytes.
class RecordChunkIndex {
 public:
  RecordChunkIndex(const std::filesystem::path& path, const RecordLayout& layout,
                   const std::map<std::string, std::string>& attributes, Index batch)
      : draft_(path), file_(draft_.path()), datasets_(std::in_place, file_.handle(), layout, batch), batch_(batch) {
    h5::set_attribute(file_.handle(), "format_version", format_version);
    for (const auto& [name, text] : attributes) h5::set_attribute(file_.handle(), name, text);
  }

  /// From the sizes of the chunks of consecutive batches to their addresses.
  std::vector<std::uint64_t> reserve(Index first_batch, std::vector<std::uint64_t> sizes) {
    const std::vector<h5::Handle>& handles = datasets_.value().handles();
    for (std::size_t n = 0; n < sizes.size(); ++n) {
      const hid_t dataset = handles[n % handles.size()];
      h5::Extent corner(h5::shape_of(dataset).size());
      corner[0] = (first_batch + n / handles.size()) * batch_;
      sizes[n] = file_.reserve(dataset, corner, sizes[n]);
    }
    file_.extend();
    return sizes;
  }

  void close() {
    datasets_.value().close();
    datasets_.reset();
    file_.close();
  }

  void publish() { draft_.publish(); }

 private:
  Draft draft_;
  ReservedChunkFile file_;
  std::optional<RecordDatasets> datasets_;
  Index batch_;
};

void place_chunks(const std::filesystem::path& path, const std::vector<Chunk>& chunks,
                  const std::vector<std::uint64_t>& addresses) {
  const PositionalFile file(path);
  for (std::size_t n = 0; n < chunks.size(); ++n) file.write(addresses[n], chunks[n]);
  file.sync();
}

}  // namespace

void write_records_jointly(const std::filesystem::path& path, const RecordLayout& layout,
                           const std::map<std::string, std::string>& attributes,
                           const std::function<void(Index, std::span<double>)>& record, const Communicator& ranks) {
  if (ranks.size() == 1) return ranks.together([&] { write_records(path, layout, attributes, record); });
  const auto step = [&](bool takes_part, const std::function<void()>& work) {
    ranks.together([&] {
      try {
        if (takes_part) work();
      } catch (const h5::Error& error) {
        throw std::runtime_error("cannot write " + path.string() + ": " + error.what());
      }
    });
  };
  const Index count = layout.leading.front().length();
  const Index width = record_width(layout);
  const Index batch = records_a_batch(layout);
  const Index batches = divide_up(count, batch);
  const auto records_of = [&](Index number) { return Range{number * batch, std::min(batch, count - number * batch)}; };
  const std::filesystem::path draft = path.string() + std::string(draft_suffix);
  std::unique_ptr<RecordChunkIndex> index;
  step(ranks.is_root(), [&] { index = std::make_unique<RecordChunkIndex>(path, layout, attributes, batch); });

  for (Index first = 0; first < batches; first += ranks.size()) {
    const Index own = first + ranks.rank();
    std::vector<Chunk> chunks;
    step(own < batches, [&] {
      Matrix<double> records(records_of(own).count, width);
      for (Index row = 0; row < records.rows(); ++row) record(own * batch + row, records.row(row));
      chunks = compress_batch(layout, batch, records);
    });
    std::vector<std::uint64_t> sizes(chunks.size());
    std::ranges::transform(chunks, sizes.begin(), [](const Chunk& chunk) { return chunk.size(); });
    std::vector<std::uint64_t> addresses = ranks.gather(sizes);
    step(ranks.is_root(), [&] { addresses = index->reserve(first, std::move(addresses)); });
    addresses = ranks.scatter(std::move(addresses), sizes.size());
    step(own < batches, [&] { place_chunks(draft, chunks, addresses); });
  }
  step(ranks.is_root(), [&] { index->close(); });

  step(ranks.rank() < batches, [&] {
    try {
      const RecordReader written(draft);
      for (Index own = ranks.rank(); own < batches; own += ranks.size()) {
        for (const RecordLayout::Field& field : layout.fields)
          static_cast<void>(written.read(field.name, records_of(own)));
      }
    } catch (const std::runtime_error&) {
      throw h5::Error(mixed_up_writes);
    }
  });
  step(ranks.is_root(), [&] { index->publish(); });
}

}  // namespace cyclothem
