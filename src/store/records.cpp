#include "store/records.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "core/durable.hpp"
#include "store/layout.hpp"
#include "store/record_datasets.hpp"

namespace cyclothem {

void write_records(const std::filesystem::path& path, const RecordLayout& layout,
                   const std::map<std::string, std::string>& attributes,
                   const std::function<void(Index, std::span<double>)>& record) {
  const Index width = record_width(layout);
  Index count = 1;
  for (const RecordLayout::Axis& axis : layout.leading) count *= axis.length();
  const Index run = layout.leading.back().length();
  const Index batch = records_a_batch(layout);
  Draft draft(path);
  try {
    h5::Handle file = h5::create_file(draft.path(), Communicator());
    h5::set_attribute(file, "format_version", format_version);
    for (const auto& [name, text] : attributes) h5::set_attribute(file, name, text);
    {
      RecordDatasets datasets(file, layout, batch);
      Matrix<double> records;
      for (Index first = 0; first < count; first += records.rows()) {
        records.reshape(std::min(batch, run - first % run), width);
        for (Index row = 0; row < records.rows(); ++row) record(first + row, records.row(row));
        datasets.write(first, records);
      }
      datasets.close();
    }
    file.close();
  } catch (const h5::Error& error) {
    throw std::runtime_error("cannot write " + path.string() + ": " + error.what());
  }
  draft.publish();
}

struct RecordReader::State {
  std::string name;
  h5::Handle file;

  template <class Work>
  [[nodiscard]] auto guarded(Work work) const {
    try {
      return work();
    } catch (const h5::Error& error) {
      throw std::runtime_error(name + " is damaged (" + error.what() + ")");
    }
  }
};

RecordReader::RecordReader(const std::filesystem::path& path) : state_(new State{path.string()}) {
  state_->file = state_->guarded([&] { return h5::open_file(path); });
}

RecordReader::~RecordReader() = default;

std::string RecordReader::text(const std::string& attribute) const {
  const auto texts = state_->guarded([&] { return h5::read_texts_attribute(state_->file, attribute); });
  return texts.empty() ? "" : texts.front();
}

std::vector<Index> RecordReader::shape(const std::string& dataset) const {
  const h5::Extent extent = state_->guarded([&] { return h5::shape_of(h5::open_dataset(state_->file, dataset)); });
  return {extent.begin(), extent.end()};
}

std::vector<double> RecordReader::read(const std::string& dataset, std::optional<Range> part) const {
  return state_->guarded([&] {
    const h5::Handle handle = h5::open_dataset(state_->file, dataset);
    const h5::Extent extent = h5::shape_of(handle);
    h5::Block block{h5::Extent(extent.size()), extent};
    if (part) {
      block.start.at(0) = part->first;
      block.count.at(0) = part->count;
    }
    std::vector<double> values(std::accumulate(block.count.begin(), block.count.end(), hsize_t{1}, std::multiplies()));
    h5::read_block(handle, block, H5T_NATIVE_DOUBLE, values.data());
    return values;
  });
}

}  // namespace cyclothem
