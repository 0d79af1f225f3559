#include "store/record_datasets.hpp"

#include <algorithm>

namespace cyclothem {

Index record_width(const RecordLayout& layout) {
  Index width = 1;
  for (const RecordLayout::Field& field : layout.fields) width = std::max(width, field.values.end());
  return width;
}

Index records_a_batch(const RecordLayout& layout) {
  return std::clamp<Index>((Index{1} << 17) / record_width(layout), 1, layout.leading.back().length());
}

RecordDatasets::RecordDatasets(hid_t file, const RecordLayout& layout, Index batch) : layout_(layout) {
  for (const RecordLayout::Field& field : layout.fields) {
    if (!field.group.empty() && !groups_.contains(field.group))
      groups_[field.group] = h5::Handle(H5Gcreate2(file, field.group.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    add(field.group.empty() ? file : groups_[field.group], field, batch);
  }
}

void RecordDatasets::write(Index first, const Matrix<double>& records) const {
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

void RecordDatasets::close() {
  for (h5::Handle& dataset : datasets_) dataset.close();
}

void RecordDatasets::add(hid_t group, const RecordLayout::Field& field, Index batch) {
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

}  // namespace cyclothem
