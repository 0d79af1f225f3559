#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/matrix.hpp"
#include "store/axes.hpp"
#include "store/records.hpp"

namespace cyclothem {

/// The number of values in a record.
Index record_width(const RecordLayout& layout);

/// The records in a chunk: about a megabyte of them.
Index records_a_batch(const RecordLayout& layout);

/// The datasets of a file of records, each in a group with its own axes. The layout must outlive them.
class RecordDatasets {
 public:
  /// Creates them empty, with chunks of `batch` records.
  RecordDatasets(hid_t file, const RecordLayout& layout, Index batch);

  /// `records` are consecutive on the last leading axis.
  void write(Index first, const Matrix<double>& records) const;
  void close();

  /// In the order of the layout's fields.
  [[nodiscard]] const std::vector<h5::Handle>& handles() const { return datasets_; }

 private:
  void add(hid_t group, const RecordLayout::Field& field, Index batch);

  const RecordLayout& layout_;
  std::map<std::string, h5::Handle> groups_;
  std::map<std::string, Axes> axes_;
  std::vector<h5::Handle> datasets_;
  std::vector<h5::Extent> chunks_;
};

}  // namespace cyclothem
