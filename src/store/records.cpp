#include "store/records.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/durable.hpp"
#include "store/axes.hpp"
#include "store/layout.hpp"

namespace cyclothem {
namespace {

/// The datasets of a file of records, each in a group with its own axes.
class RecordDatasets {
 public:
  RecordDatasets(hid_t file, const RecordLayout& layout, Index batch) : layout_(layout) {
    for (const RecordLayout::Field& field : layout.fields) {
      if (!field.group.empty() && !groups_.contains(field.group))
        groups_[field.group] = h5::Handle(H5Gcreate2(file, field.group.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
      add(field.group.empty() ? file : groups_[field.group], field, batch);
    }
  }

  /// `records` are consecutive on the last leading axis.
  void write(Index first, const Matrix<double>& records) const {
    for (std::size_t n = 0; n < datasets_.size(); ++n) {
      const Range& range = layout_.fields[n].values;
      std::vector<double> values;
      for (Index row = 0; row < records.rows(); ++row)
        values.insert(values.end(), &records(row, range.first), &records(row, range.first) + range.count);
      h5::Block block{h5::Extent(chunks_[n].size()), chunks_[n]};
      block.count[layout_.leading.size() - 1] = records.rows();
      for (Index axis = std::ssize(layout_.leading) - 1, rest = first; axis >= 0;
           rest /= layout_.leading[axis--].length())
        block.start[axis] = rest % layout_.leading[axis].length();
      h5::write_block(datasets_[n], block, H5T_NATIVE_DOUBLE, values.data());
    }
  }

  void close() {
    for (h5::Handle& dataset : datasets_) dataset.close();
  }

 private:
  void add(hid_t group, const RecordLayout::Field& field, Index batch) {
    std::vector<const RecordLayout::Axis*> own;
    for (const RecordLayout::Axis& axis : layout_.leading) own.push_back(&axis);
    for (const std::string& name : field.axes)
      own.push_back(&*std::ranges::find(layout_.axes, name, &RecordLayout::Axis::name));
    Axes& axes = axes_.try_emplace(field.group, group).first->second;
    h5::Extent shape;
    std::vector<std::string> names;
    for (const RecordLayout::Axis* axis : own) {
      shape.push_back(axis->length());
      names.push_back(axis->name);
      if (h5::has_dataset(group, axis->name)) continue;
      axis->names.empty() ? axes.add(axis->name, axis->numbers) : axes.add_named(axis->name, axis->names);
    }
    h5::Extent& chunk = chunks_.emplace_back(shape);
    std::fill_n(chunk.begin(), layout_.leading.size(), 1);
    chunk[layout_.leading.size() - 1] = batch;
    const hid_t dataset = datasets_.emplace_back(h5::create_dataset(
        group, field.name, layout_.single_precision ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE, shape, chunk));
    axes.attach(dataset, names);
    h5::set_attribute(dataset, "long_name", field.description);
  }

  const RecordLayout& layout_;
  std::map<std::string, h5::Handle> groups_;
  std::map<std::string, Axes> axes_;
  std::vector<h5::Handle> datasets_;
  std::vector<h5::Extent> chunks_;
};

}  // namespace

void write_records(const std::filesystem::path& path, const RecordLayout& layout,
                   const std::map<std::string, std::string>& attributes,
                   const std::function<void(Index, std::span<double>)>& record) {
  Index width = 1;
  for (const RecordLayout::Field& field : layout.fields) width = std::max(width, field.values.end());
  Index count = 1;
  for (const RecordLayout::Axis& axis : layout.leading) count *= axis.length();
  const Index run = layout.leading.back().length();
  const Index batch = std::clamp<Index>((Index{1} << 17) / width, 1, run);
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
